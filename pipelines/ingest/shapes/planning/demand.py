"""Demand: a reading for each hour or part of one, or a peak for each day or week."""

import pandas as pd

from pipelines.core.text.names import name_key
from pipelines.ingest.records.rows import Rows
from pipelines.ingest.shapes.planning.intervals import intervals
from pipelines.ingest.shapes.shape import Shape
from schemas.planning.demand import DAY_HOURS, DemandRecord


def _convert(rows: Rows) -> pd.DataFrame:
    scenario = rows.name("scenario")
    case = scenario.fillna("").map(name_key)
    start, hours = intervals(rows, case)
    records = pd.DataFrame(
        {
            "time": start,
            "hours": hours,
            "demand_mw": rows.number("demand_mw", required=True, unit="mw"),
            "other_supply_mw": rows.number("other_supply_mw", unit="mw"),
            "scenario": scenario,
        }
    )
    _mind_doubles(rows, records.assign(scenario=case), hours)
    return records


def _mind_doubles(rows: Rows, records: pd.DataFrame, hours: float) -> None:
    """The first row of a time stands. A later one is a repeat, or is quarantined if it differs."""
    read = records[rows.accepted]
    is_again, is_same = read.duplicated(["scenario", "time"]), read.duplicated()
    rows.warn_once(
        rows.index.isin(read.index[is_same]),
        "doubled_hour",
        '{field} "{value}" is doubled, with the same demand. That is so in {rows}.',
        "time",
    )
    clocks = (
        f" If the clocks went back then, set timezone in relmodels.toml: it is now {rows.zone}."
    )
    rows.reject(
        rows.index.isin(read.index[is_again & ~is_same]),
        '{field} "{value}" is doubled: an earlier row has the same time, with another demand.'
        + (clocks if hours < DAY_HOURS else "")
        + " Keep one of them, or tell them apart in a column scenario",
        "time",
    )


DEMAND = Shape(
    name="demand",
    schema=DemandRecord,
    required=("time", "demand_mw"),
    convert=_convert,
    texts=("scenario", "time_marks"),
    numbers=("demand_mw", "other_supply_mw", "half_hour"),
    times=("time",),
    template="time,demand_mw,other_supply_mw,scenario\n"
    "2024-02-01 00:00,120,,\n2024-02-01 01:00,110,,\n2024-02-01 02:00,105,,\n",
)
