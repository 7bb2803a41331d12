"""relmodels.adequacy, beside published figures and another library. Times are CPU time."""

import sys
import time
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from relmodels import adequacy

Row = tuple[str, str, str]
Answer = TypeVar("Answer")
_PUBLISHED = {"lolh_hours": 9.39418, "lole_days": 1.36886, "eue_mwh": 1176.30}


def timed(work: Callable[[], Answer]) -> tuple[Answer, float]:
    started = time.process_time()
    return work(), time.process_time() - started


def ieee_rts(real: Path) -> Iterator[Row]:
    units, hours = (pd.read_csv(real / "ieee-rts" / f"{name}.csv") for name in ("units", "demand"))
    system = units["capacity_mw"], units["outage_rate"], hours["demand_mw"]
    risk = adequacy.assess(*system)
    for name, published in _PUBLISHED.items():
        yield "IEEE RTS", f"{name}, published as {published}", f"{getattr(risk, name):.6f}"
    plan, seconds = timed(lambda: adequacy.place_overhauls(*system, units["overhaul_weeks"]))
    yield "Its 32 overhauls", "MWh unserved by a planner's rule", f"{plan.rule_eue_mwh:,.1f}"
    yield "Its 32 overhauls", "MWh unserved", f"{plan.eue_mwh:,.1f}"
    yield "Its 32 overhauls", "seconds", f"{seconds:.1f}"


def beside_gen_adequacy(units: int) -> Iterator[Row]:
    """Both get seeded synthetic units in whole MW. They take turns, and each keeps its best."""
    if not find_spec("gen_adequacy"):
        print("Skipped: gen-adequacy is not installed.", file=sys.stderr)
        return
    from gen_adequacy import Generator, SingleNodeSystem

    rng, hours = np.random.default_rng(1979), np.arange(8736)
    sizes = {
        "of 12 to 400 MW, in nine sizes": rng.choice(
            [12, 20, 50, 76, 100, 155, 197, 350, 400], units
        ),
        "of any size from 20 to 800 MW": rng.integers(20, 801, units),
    }
    for title, capacity in sizes.items():
        rate = rng.uniform(0.02, 0.12, units)
        peak = capacity @ (1 - rate) - 2 * np.sqrt(capacity**2 @ (rate * (1 - rate)))
        cycles = np.sin(np.pi * hours / 24) ** 2 + np.sin(np.pi * hours / len(hours)) ** 2
        demand = peak * (0.7 + 0.15 * cycles)

        def theirs(capacity=capacity, rate=rate, demand=demand) -> float:
            fleet = [
                Generator(unit_capacity=int(mw), unit_availability=1 - out, unit_mtbf=1000)
                for mw, out in zip(capacity, rate, strict=True)
            ]
            return SingleNodeSystem(fleet, demand, resolution=1).lole()

        def ours(capacity=capacity, rate=rate, demand=demand) -> float:
            return adequacy.assess(capacity, rate, demand).lolh_hours

        turns = np.array([[timed(theirs), timed(ours)] for _ in range(2)])
        (their_lolh, their_seconds), (lolh, seconds) = turns.min(axis=0)
        if (difference := abs(lolh / their_lolh - 1)) > 1e-3:
            sys.exit(f"LOLH is {lolh}, and gen-adequacy gives {their_lolh}.")
        case = f"{units:,} synthetic units {title}"
        yield case, "relative difference from gen-adequacy's LOLH", f"{difference:.0e}"
        yield case, "times as fast as gen-adequacy", f"{their_seconds / max(seconds, 1e-6):,.0f}"
