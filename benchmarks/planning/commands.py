"""`relmodels plan`, beside `relmodels run`. Both are timed as processes, from outside."""

import csv
import io
import random
import shutil
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import duckdb
import pandas as pd

from benchmarks.checkouts import Checkout, Measured
from benchmarks.planning.library import Row
from data import generate_planning
from data.generate import FIRST_YEAR, write_fleet

_STEPS = ("resolve_demand", "add_up_hours", "gather_basis", "assess_weeks")
_DEMO_MW = 13_300
_LARGEST_RUNNING = """select unit from latest_unit_summary
where state = 'service' and coalesce(derated_pct, 0) = 0 order by capacity_mw desc, unit limit 1"""
_RUN = Checkout().run


def _frame(home: Path, sql: str) -> pd.DataFrame:
    with duckdb.connect(home / "reliability.duckdb", read_only=True) as db:
        return db.sql(sql).df()


def _share_of_planning(run: Measured) -> str:
    return f"{sum(run.steps[step] for step in _STEPS) / run.seconds:.1%}"


def trip(real: Path, home: Path) -> Iterator[Row]:
    """The trip is delivered in the last report, and begins a minute before the record ends."""
    _RUN("init", home)
    _RUN("add", real / "ercot", real / "ercot-demand", "--home", home)
    _RUN("run", "--home", home)
    unit, now = _frame(home, _LARGEST_RUNNING)["unit"][0], _frame(home, "from vintages")["now"][0]
    asked = ("plan", "--trip", unit, "--home", home)
    drawn, printed = (
        min((_RUN(*asked, *more) for _ in range(3)), key=lambda run: run.seconds)
        for more in ((), ("--csv",))
    )
    _deliver_trip(home, unit, now)
    run = _RUN("run", "--home", home, "--timings")
    weeks = pd.read_csv(io.StringIO(printed.output[printed.output.index("week,") :]))
    refit = _frame(home, "from latest_forecast_adequacy order by week")
    case = "A trip in Texas"
    yield case, "seconds of `run` with it delivered", f"{run.seconds:.1f}"
    yield case, "times as fast: `plan --trip`", f"{run.seconds / drawn.seconds:.1f}"
    yield (
        case,
        "times as fast: with `--csv`, and no picture",
        f"{run.seconds / printed.seconds:.1f}",
    )
    for name in ("lolh_hours", "eue_mwh"):
        difference = (weeks[name] - refit[name]).abs().max() / refit[name].max()
        yield case, f"largest difference in {name}, of the worst week's", f"{difference:.2%}"
    yield case, "planning's share of that run", _share_of_planning(run)


def _deliver_trip(home: Path, unit: str, now: pd.Timestamp) -> None:
    """Writes the last report again, with one more row."""
    last = max(home.glob("inbox/*/*.xlsx"))
    sheets = pd.read_excel(last, sheet_name=None, header=None, engine="calamine")
    name, rows = list(sheets.items())[1]
    header = rows.index[rows[1] == "Resource Unit Code"][0]
    own = _frame(home, "from units").set_index("unit").loc[unit]
    start = now.tz_localize("UTC").tz_convert(own["timezone"]).tz_localize(None)
    cells = {
        "Resource Name": own["plant"],
        "Resource Unit Code": unit,
        "Fuel Type": own["fleet"],
        "Outage Type": "Forced",
        "Available MW Maximum": own["capacity_mw"],
        "Available MW During Outage": 0,
        "Actual Outage Start": start - timedelta(minutes=1),
    }
    row = rows.loc[[header]].map(cells.get)
    sheets[name] = pd.concat([rows[: header + 1], row, rows[header + 1 :]])
    with pd.ExcelWriter(last, engine="xlsxwriter") as book:
        for title, sheet in sheets.items():
            sheet.to_excel(book, sheet_name=title, header=False, index=False)


def requests(units: int, years: int, home: Path) -> Iterator[Row]:
    """The fleet is loaded but for its last month. That comes with a demand and the requests."""
    fleet = write_fleet(home / "inbox", units, years)
    (home / "inbox" / "truth.csv").unlink()
    last = max((home / "inbox").iterdir())
    held_back = last.rename(home / last.name)
    first = _RUN("run", "--home", home, "--timings")
    held_back.rename(last)
    scale = 1.07 * sum(unit.fuel.capacity_mw for unit in fleet) / _DEMO_MW
    demand = pd.DataFrame(generate_planning.demand(random.Random(1)), columns=["time", "load"])
    coming = date(FIRST_YEAR + years, 1, 1)
    demand["time"] = pd.date_range(end=coming, periods=len(demand), freq="h") - timedelta(hours=1)
    demand.assign(load=(demand["load"] * scale).round()).to_csv(last / "d.csv", index=False)
    count = _write_requests([unit.name for unit in fleet], coming, home / "requests.csv")
    shutil.copy(home / "requests.csv", last)
    run = _RUN("run", "--home", home, "--timings")
    placing = _RUN("plan", "--place", home / "requests.csv", "--home", home)
    plan = _frame(home, "from latest_overhaul_plan where status = 'placed'")
    case, gain = f"{count} requests among {units:,} synthetic units", plan.iloc[0]
    yield case, "placed", str(len(plan))
    yield (
        case,
        "MWh unserved by a planner's rule",
        f"{gain['rule_eue_mwh']:,.0f}".replace("nan", "–"),
    )
    yield case, "MWh unserved", f"{gain['plan_eue_mwh']:,.0f}"
    yield case, "seconds of the monthly run", f"{run.seconds:.1f}"
    yield case, "`plan --place`, as a share of that", f"{placing.seconds / run.seconds:.0%}"
    yield case, "its peak GB", f"{placing.gigabytes:.2f}"
    yield case, "planning's share of that run", _share_of_planning(run)
    seconds = sum(first.steps[step] for step in _STEPS)
    yield case, "its share without a demand or requests", f"{seconds / run.seconds:.1%}"


def _write_requests(names: list[str], year: date, path: Path) -> int:
    """Each has a window of 12 to 30 weeks, and four share a crew."""
    rng = random.Random(2)
    chosen = rng.sample(names, min(200, len(names) // 2))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["unit", "weeks", "earliest", "latest", "crew"])
        for number, name in enumerate(chosen):
            earliest = year + timedelta(weeks=rng.randint(1, 26))
            latest = earliest + timedelta(weeks=rng.randint(12, 30))
            writer.writerow([name, rng.randint(2, 6), earliest, latest, f"crew {number // 4}"])
    return len(chosen)
