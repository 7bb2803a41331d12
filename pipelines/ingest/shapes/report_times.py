"""When a report was made, and what a daily report leaves open."""

import re

import numpy as np
import pandas as pd

from pipelines.core.errors import Unreadable
from pipelines.core.zones import from_local, to_local
from pipelines.ingest.records.rows import Rows
from pipelines.ingest.values import dates

_SECOND = pd.Timedelta(seconds=1)


def stamp_above_header(rows: Rows) -> pd.Timestamp | None:
    """Finds the report's time above the header, or else in the file's name."""
    pattern = rows.profile.snapshot_time
    for title in rows.titles if pattern else []:
        if stamp := re.search(pattern, title, re.IGNORECASE):
            options = dates.readings(stamp[1].strip(' ",;\t|\r\n'))
            order = rows.setting("date_order")
            moments = {
                m for key, m in options.items() if order == "auto" or key in (order, dates.CERTAIN)
            }
            if len(moments) != 1:
                raise Unreadable(
                    f'the snapshot\'s time "{stamp[1]}" is unclear. Set date_order in its profile.'
                )
            moment = moments.pop()
            clock = pd.Timestamp(moment.clock)
            if moment.offset is not None:
                return clock - moment.offset
            return clock.tz_localize(
                rows.zone, ambiguous=True, nonexistent="shift_forward"
            ).tz_convert(None)
    return None


def issue_times(rows: Rows) -> pd.Series:
    """`updated_at` stands in, unless the profile tells the two apart by naming an `issued_at`."""
    field = (
        "issued_at"
        if "issued_at" in {*rows.profile.columns, *rows.profile.supplied}
        else "updated_at"
    )
    times = rows.estimate(field, quiet=True)
    rows.warn_once(
        times.isna() & ~rows.is_blank("issued_at"),
        "unread_issue_time",
        '{field} "{value}" is no time, in {rows}. Their events go by revision and delivery.',
        "issued_at",
    )
    return times


def as_parts(rows: Rows, records: pd.DataFrame) -> pd.DataFrame:
    """Rows of daily reports, in which one event_id has a row for each stretch of its event."""
    records = records.assign(sequence=records["sequence"].fillna(0))
    is_dated = rows.has("reported_at") or rows.has("issued_at")
    stamp = None if is_dated else stamp_above_header(rows)
    if rows.has("reported_at"):
        days = rows.time("reported_at", required=True)
    elif rows.has("issued_at"):
        # A day is reported on once it is over.
        issued = to_local(rows.time("issued_at", required=True), rows.zones)
        days = from_local(issued.dt.normalize() - pd.Timedelta(days=1), rows.zones)
    elif stamp is not None:
        days = rows.constant(stamp, "datetime64[us]")
    else:
        return records.assign(end=_settled_ends(records, rows.accepted))
    # A report vouches for nothing after its own day, so what lasts longer is open.
    closes = _day_ends(days, rows.zones)
    lasts = (records["start"] < closes) & (records["end"] > closes)
    records = records.assign(
        reported_at=closes - _SECOND,
        expected_end=records["expected_end"].fillna(records["end"].where(lasts)),
        end=records["end"].mask(lasts),
    )
    if stamp is not None:
        # A report with no rows still speaks for its day.
        records.attrs["reported_at"] = _day_ends(pd.Series([stamp]), rows.zone)[0] - _SECOND
    return records


def _day_ends(instants: pd.Series, zone: str | pd.Series) -> pd.Series:
    return from_local(to_local(instants, zone).dt.normalize() + pd.Timedelta(days=1), zone)


def _settled_ends(records: pd.DataFrame, accepted: np.ndarray) -> pd.Series:
    """In reports pasted together, a part has the last end given, or lasts until the next."""
    parts = records.loc[
        accepted & ~(records["end"] < records["start"]), ["unit", "event_id", "start", "end"]
    ]
    parts = parts.dropna(subset="event_id")
    key = ["unit", "event_id", "start"]
    ends = parts.groupby(key)["end"].last().reset_index()
    ends["end"] = ends["end"].fillna(ends.groupby(key[:2])["start"].shift(-1))
    settled = parts[key].merge(ends, how="left", on=key).set_axis(parts.index)["end"]
    return settled.reindex(records.index).fillna(records["end"])
