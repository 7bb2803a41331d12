"""Events that have a row for each of their causes, as in GADS."""

import pandas as pd

from pipelines.core.text.names import name_key
from pipelines.ingest.records.rows import Rows

_FIELD = "contribution_code"
_PRIMARY = r"(?i)0*1(?:\.0)?(?:\s.*)?|primary.*"
_CAUSE = ["component", "cause", "outside_control"]
_EVENT = ("utility_code", "unit_code", "event_id", "start", "sequence", "revision", "issued_at")


def with_primary_causes(rows: Rows, records: pd.DataFrame) -> pd.DataFrame:
    """Every row of an event gets the cause of the one whose contribution code is 1."""
    if not rows.has(_FIELD):
        return records
    own = records[rows.accepted]
    keys = [own["unit"].map(name_key, na_action="ignore"), *(own[field] for field in _EVENT)]
    # Without an id, an outage and a derating of one start are still two events.
    keys.append(rows.cells("state")[own.index].where(own["event_id"].isna()))
    event = own.groupby(keys, dropna=False, sort=False).ngroup()
    is_primary = rows.cells(_FIELD)[own.index].str.fullmatch(_PRIMARY)
    has_primary = is_primary.groupby(event).transform("any")
    rivals = own["cause"].where(is_primary | ~has_primary).groupby(event).transform("nunique")
    rows.warn(
        rows.index.isin(own.index[(rivals > 1) & ~event.duplicated()]),
        "no_primary_cause",
        "This event has several causes, and not exactly one with the contribution code 1. The "
        "first is taken for the primary cause. Give the code 1 to the one that is.",
    )
    in_order = event[is_primary.sort_values(ascending=False, kind="stable").index].drop_duplicates()
    leading = event.map(pd.Series(in_order.index, in_order.to_numpy()))
    source = leading.reindex(records.index).fillna(records.index.to_series()).astype(int)
    return records.assign(**{name: records[name].array.take(source.to_numpy()) for name in _CAUSE})
