"""Adequacy worked out in the plainest ways, and a small simulated fleet whose truth is known."""

from itertools import product

import numpy as np
import pandas as pd

from tests.support.homes import shared


def enumerated(capacity, rate, demand):
    """Each hour's chance of a shortfall, and its mean, over every state of the units."""
    states = np.array(list(product((0, 1), repeat=len(capacity))))
    chance = np.where(states, 1 - np.asarray(rate), rate).prod(axis=1)
    short = np.asarray(demand, dtype=float)[:, None] - states @ capacity
    return (short > 1e-9) @ chance, short.clip(0) @ chance


def convolved(capacity, rate, demand):
    """The same for whole MW, by the textbook's table."""
    chance = np.ones(1)
    for mw, out in zip(np.asarray(capacity, dtype=int), rate, strict=True):
        chance = np.append(out * chance, np.zeros(mw)) + np.append(np.zeros(mw), (1 - out) * chance)
    below = np.ceil(demand).astype(int).clip(0, len(chance))
    short, served = (np.append(0, (chance * np.arange(len(chance)) ** k).cumsum()) for k in (0, 1))
    return short[below], demand * short[below] - served[below]


def eue_with(capacity, rate, demand, start, weeks):
    """The unserved energy of a plan of overhauls, week by week."""
    start, total = np.asarray(start), 0
    for week, own in enumerate(np.split(demand, range(168, len(demand), 168))):
        is_out = (start <= week) & (week < start + weeks)
        total += convolved(capacity, np.where(is_out, 1, rate), own)[1].sum()
    return total


def ieee_rts():
    folder = shared("real/ieee-rts")
    units, demand = (pd.read_csv(folder / f"{name}.csv") for name in ("units", "demand"))
    columns = (units[name].to_numpy() for name in ("capacity_mw", "outage_rate", "overhaul_weeks"))
    return *columns, demand["demand_mw"].to_numpy()


CAPACITY = {"A": 400, "B": 300, "C": 300, "D": 200, "E": 200, "F": 100}
UP_HOURS, REPAIR_HOURS = 450, 50
# Deratings take two fifths of a unit.
WHOLE_HOURS, DERATED_HOURS, DEPTH = 700, 60, 0.4
BEGINS = pd.Timestamp("2025-01-01")
EVENTS = "unit,start,end,state,derate_mw\n"


def simulated_log(years, seed, storms=0):
    """Events until BEGINS, with none under way then. A storm stops every unit for a day."""
    rng, first, lines = np.random.default_rng(seed), BEGINS - pd.DateOffset(years=years), []
    hours = (BEGINS - first) / pd.Timedelta(hours=1)
    for unit, mw in CAPACITY.items():
        spans = [(hours * (n + 0.5) / storms, 24, "") for n in range(storms)]
        for apart, lasting, size in (
            (UP_HOURS, REPAIR_HOURS, ""),
            (WHOLE_HOURS, DERATED_HOURS, round(DEPTH * mw)),
        ):
            now = 0
            while (now := now + rng.exponential(apart)) < hours:
                spans.append((now, length := 0.1 + rng.exponential(lasting), size))
                now += length
        for start, length, size in spans:
            if start + length < hours:
                times = (first + pd.Timedelta(hours=at) for at in (start, start + length))
                lines.append("{},{:%F %H:%M},{:%F %H:%M},forced,{}\n".format(unit, *times, size))
    register = "".join(f"{u},steam,{mw},{first:%F}\n" for u, mw in CAPACITY.items())
    return {
        "2024-12/units.csv": "unit,fleet,capacity_mw,observed_from\n" + register,
        "2024-12/events.csv": EVENTS + "".join(lines),
    }


def coming_demand(peak=1150):
    """It has a daily cycle, lighter weekends, and a peak in the middle of the year."""
    hours = np.arange(52 * 168)
    season = 0.85 + 0.15 * np.sin(np.pi * hours / len(hours)) ** 2
    day = 0.85 + 0.15 * np.sin(np.pi * (hours % 24) / 24) ** 2
    return (peak * season * day * np.where(hours % 168 // 24 > 4, 0.85, 1)).round(1)


def demand_file(mw, first=BEGINS, step="h", **columns):
    times = pd.date_range(first, periods=len(mw), freq=step)
    return pd.DataFrame({"time": times, "demand_mw": mw, **columns}).to_csv(index=False)
