"""Rows whose start and end mean something else than one stretch from the one to the other."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from pipelines.core.text.names import word_key
from pipelines.core.zones import from_local, to_local
from pipelines.ingest.records.rows import Rows
from pipelines.ingest.tables.layout import MOST_PARTS

_DAY = pd.Timedelta(days=1)
_INTERVAL_MINUTES = (5, 10, 15, 30, 60, 1440)
_ONCE = ("", "continuous", "once", "none", "no", "single")


def past_last_interval(rows: Rows, ends: pd.Series) -> pd.Series:
    """Gives the ends, where they name the start of the event's last interval."""
    step = pd.Timedelta(minutes=rows.profile.inclusive_end_minutes)
    if step == _DAY:
        return from_local(to_local(ends, rows.zones) + step, rows.zones)
    return ends + step if step else ends


def warn_of_inclusive_ends(rows: Rows, records: pd.DataFrame) -> None:
    """Such rows follow one another an interval apart, and the shortest have no length."""
    start, end = (
        records[f].to_numpy().astype("datetime64[m]").view(np.int64) for f in ("start", "end")
    )
    usable = np.flatnonzero(rows.accepted & records["end"].notna())
    if len(usable) < 2 or (start[usable] % _INTERVAL_MINUTES[0] == 0).mean() < 0.9:
        return
    units = pd.factorize(records["unit"])[0]
    order = usable[np.lexsort((start[usable], units[usable]))]
    gaps = np.where(np.diff(units[order]) == 0, start[order[1:]] - end[order[:-1]], -1)
    is_instant = (start == end)[order]
    for step in _INTERVAL_MINUTES:
        apart = gaps == step
        beside_instant = (apart & (is_instant[1:] | is_instant[:-1])).any()
        rivals = np.count_nonzero((gaps == 0) | (gaps == 2 * step))
        if apart.sum() > 2 * rivals and (beside_instant or (apart.sum() >= 3 and step <= 60)):
            rows.warn_once(
                np.isin(rows.index, order[1:][apart]),
                "inclusive_end",
                f"A unit's row begins {step} minutes after its last one ends, in {{rows}}. If an "
                f"end names the start of the last interval, set inclusive_end_minutes = {step} in "
                "a profile.",
            )
            return


def are_daily(rows: Rows, records: pd.DataFrame) -> pd.Series:
    """Tells whether a row stands for the same hours of each of its days."""
    long = records["end"] - records["start"] > _DAY
    if not rows.has("recurrence"):
        for title, cells in rows.unread().items() if long.any() else ():
            rows.warn_once(
                long & np.asarray(pc.equal(pc.utf8_lower(cells), "daily")),
                "recurring_rows",
                f'The column "{title}" says "daily" in {{rows}}, which count as unbroken. If they '
                "mean the same hours of each day, map it as recurrence in a profile.",
            )
        return rows.constant(False, bool)
    kinds = rows.each("recurrence", word_key, "str")
    daily = kinds == "daily"
    rows.reject(
        ~daily & ~kinds.isin(_ONCE),
        '{field} "{value}" is neither daily nor continuous',
        "recurrence",
    )
    rows.reject(
        daily & ~(records["end"] - records["start"] < MOST_PARTS * _DAY),
        f"it is daily, so it needs an end within {MOST_PARTS:,} days",
    )
    return daily & long


def day_by_day(records: pd.DataFrame, zone: str | pd.Series) -> pd.DataFrame:
    """Gives a record for each day of those that are `daily`. Hours may run over midnight."""
    daily = records[records["daily"].fillna(False)]
    if daily.empty:
        return records
    start, end = to_local(daily["start"], zone), to_local(daily["end"], zone)
    days = np.ceil((end - start) / _DAY).astype(int).clip(lower=1)
    each = daily.index.repeat(days)
    later = pd.Series(each).groupby(each).cumcount().to_numpy()
    expanded = daily.loc[each].assign(
        start=from_local(start[each] + later * _DAY, zone).to_numpy(),
        end=from_local(end[each] - (days[each].to_numpy() - 1 - later) * _DAY, zone).to_numpy(),
    )
    together = pd.concat([records.drop(daily.index), expanded.astype(records.dtypes)])
    return together.sort_index(kind="stable").reset_index(drop=True)
