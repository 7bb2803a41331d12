"""A column that gives each row's time zone, by name, by abbreviation or as an offset."""

import re
import zoneinfo
from datetime import timedelta
from functools import cache
from typing import NamedTuple

import pandas as pd

from pipelines.core.text.names import word_key
from pipelines.ingest.records.columns import Columns

_FIELD = "timezone"
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+\-−]?)(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)
# Each zone's standard offset, and its names for the prevailing, the standard and the summer time.
# CST is not among them, since it is both China's and Chicago's.
_ABBREVIATED = {
    "America/New_York": (-5, "ept", "est", "edt"),
    "America/Chicago": (-6, "cpt", "", "cdt"),
    "America/Denver": (-7, "mpt", "mst", "mdt"),
    "America/Los_Angeles": (-8, "ppt", "pst", "pdt"),
    "Europe/Berlin": (1, "cetcest", "cet", "cest"),
    "Europe/Athens": (2, "eeteest", "eet", "eest"),
}


class _Meaning(NamedTuple):
    """An `offset` fixes the instant. The zone is then only that of the unit's days and months."""

    zone: str
    offset: timedelta | None = None
    # Whether it names standard time, in a table that never names summer time.
    is_loose: bool = False


class RowZones(NamedTuple):
    zones: pd.Series
    offsets: pd.Series
    loose: pd.Series


def read_zones(rows: Columns) -> RowZones:
    """A row that names no zone has the table's."""
    codes = {word_key(code): zone for code, zone in rows.profile.zones.items()}
    used = set(map(word_key, rows.texts(_FIELD)[1]))

    @cache
    def meaning(text: str) -> _Meaning | None:
        if text in rows.profile.zones or (word_key(text) in codes and not _OFFSET.fullmatch(text)):
            return _Meaning(rows.profile.zones.get(text) or codes[word_key(text)])
        return _offset(text, rows.zone) or _abbreviation(word_key(text), used) or _name(text)

    def each(part: str, dtype: object) -> pd.Series:
        default = _Meaning(rows.zone)
        return rows.each(_FIELD, lambda text: getattr(meaning(text) or default, part), dtype)

    blank = rows.is_blank(_FIELD)
    rows.reject(
        rows.each(_FIELD, lambda text: meaning(text) is None, bool) & ~blank,
        '{field} "{value}" is unknown, or has several meanings. Give it a name such as '
        '"America/Chicago" under [zones] in a profile',
        _FIELD,
    )
    rows.warn_once(
        blank,
        "doubtful_zone",
        f"The time zone is empty in {{rows}}, so {rows.zone} is taken. Fill it in.",
    )
    return RowZones(each("zone", "str"), each("offset", "timedelta64[us]"), each("is_loose", bool))


def warn_of_standard_time_in_summer(rows: Columns, zones: RowZones, local: pd.Series) -> None:
    for zone in zones.zones[zones.loose].unique():
        clocks = local.where(zones.loose & (zones.zones == zone))
        instants = clocks.dt.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
        ahead = clocks - instants.dt.tz_convert(None)
        rows.warn_once(
            ahead > timedelta(hours=_ABBREVIATED[zone][0]),
            "doubtful_zone",
            f'"{{value}}" names standard time, but stands by summer days in {{rows}}. They are '
            f"read by the clocks of {zone}. Give it its zone under [zones] in a profile.",
            _FIELD,
        )


def _offset(text: str, table_zone: str) -> _Meaning | None:
    match = _OFFSET.fullmatch(text)
    # A bare number may be a code of the source's own.
    if not match or not match[1]:
        return None
    offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    return _Meaning(table_zone, offset if match[1] == "+" else -offset)


def _abbreviation(key: str, used: set[str]) -> _Meaning | None:
    if key in ("utc", "gmt", "z"):
        return _Meaning("UTC")
    for zone, (hours, prevailing, standard, summer) in _ABBREVIATED.items() if key else ():
        if key == prevailing or (key == standard and summer not in used):
            return _Meaning(zone, is_loose=key == standard)
        if key in (standard, summer):
            return _Meaning(zone, timedelta(hours=hours + (key == summer)))
    return None


def _name(text: str) -> _Meaning | None:
    zone = _names().get(text.casefold())
    return _Meaning(zone) if zone else None


@cache
def _names() -> dict[str, str]:
    return {zone.casefold(): zone for zone in zoneinfo.available_timezones() if "/" in zone}
