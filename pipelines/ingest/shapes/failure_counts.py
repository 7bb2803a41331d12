"""Failures counted by interval."""

import pandas as pd

from pipelines.core.text.names import name_key
from pipelines.ingest.records.rows import Rows
from pipelines.ingest.shapes.shape import Shape
from schemas.windows import FailureCountRecord


def _convert(rows: Rows) -> pd.DataFrame:
    records = pd.DataFrame(
        {
            "series": rows.name("series", required=True),
            "window_name": rows.name("window"),
            "from_hours": rows.number("from_hours", required=True, unit="h"),
            "to_hours": rows.number("to_hours", required=True, unit="h"),
            "failures": rows.count("failures", required=True),
            "suspensions": rows.count("suspensions").fillna(0),
            "split_hours": rows.number("split_hours", unit="h"),
        }
    )
    rows.reject(
        rows.index.isin(_overlapping(records[rows.accepted])),
        "its interval overlaps another of the same series and window. If they belong to "
        "different windows, name those in a window column",
    )
    return records


def _overlapping(records: pd.DataFrame) -> pd.Index:
    """Gives rows that start inside another's interval.

    Exact repeats share their first row's fate.
    """
    names = ["series", "window_name"]
    keyed = records.assign(**{name: records[name].fillna("").map(name_key) for name in names})
    keyed = keyed[(keyed[["from_hours", "failures", "suspensions"]] >= 0).all(axis=1)]
    variant = keyed.groupby(list(keyed), dropna=False).ngroup()
    once = keyed[~variant.duplicated()].sort_values("from_hours", kind="stable")
    groups = [once[name] for name in names]
    reached = once["to_hours"].groupby(groups).cummax().groupby(groups).shift()
    return keyed.index[variant.isin(variant[once.index[once["from_hours"] < reached]])]


FAILURE_COUNTS = Shape(
    name="failure-counts",
    schema=FailureCountRecord,
    required=("series", "from_hours", "to_hours", "failures"),
    convert=_convert,
    texts=("series", "window"),
    numbers=("from_hours", "to_hours", "failures", "suspensions", "split_hours"),
    template="series,window,from_hours,to_hours,failures,suspensions\n"
    "Example 1,2018-2023,0,8760,11,0\n",
)
