"""Local times as instants, with a warning where a clock change leaves them in doubt."""

import numpy as np
import pandas as pd

from pipelines.ingest.records.columns import Columns


def to_utc(
    rows: Columns,
    field: str,
    local: pd.Series,
    offsets: pd.Series,
    zones: str | pd.Series,
    after: pd.Series | None,
) -> pd.Series:
    """`zones` is one for all rows, or each row's. A row's offset comes before its zone."""
    if isinstance(zones, str):
        return _in_one_zone(rows, field, local, offsets, zones, after)
    instants = local
    for zone in zones.unique():
        own = zones == zone
        instants = instants.mask(
            own, _in_one_zone(rows, field, local.where(own), offsets, zone, after)
        )
    return instants


def _in_one_zone(
    rows: Columns,
    field: str,
    local: pd.Series,
    offsets: pd.Series,
    zone: str,
    after: pd.Series | None,
) -> pd.Series:
    stated = local - offsets
    if zone == "UTC":
        return stated.fillna(local)

    def localised(clocks: pd.Series, summer: bool) -> pd.Series:
        fold = np.full(len(clocks), summer)
        return clocks.dt.tz_localize(zone, ambiguous=fold, nonexistent="NaT").dt.tz_convert(None)

    local = local.where(offsets.isna())
    one, other = localised(local, True), localised(local, False)
    first, second = one.where(one <= other, other), one.where(one > other, other)
    repeated, skipped = first < second, local.notna() & first.isna()
    if after is not None:
        first = first.mask(repeated & (first < after), second)
    if skipped.any():
        day = pd.Timedelta(days=1)
        first = first.fillna(localised(local - day, True) + day)
    remedy = " Write an offset such as +01:00 after the time, or change timezone, to settle it."
    rows.warn(
        repeated,
        "clock_change",
        f'{{field}} "{{value}}" occurs twice in {zone}. The first occurrence is taken, unless the '
        "event would then end before it starts." + remedy,
        field,
    )
    rows.warn(
        skipped,
        "clock_change",
        f'{{field}} "{{value}}" does not exist in {zone}. It is read as if the clock had not yet '
        "been put forward." + remedy,
        field,
    )
    return stated.fillna(first)
