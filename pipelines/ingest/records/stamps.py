"""A column of dates and times, taken apart as a column.

No two of a log's times may be alike, but it has few days and few times of day. So cells in a usual
form are cut into those two, and only each distinct day is left to be read with care.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipelines.ingest.records.columns import distinct

_PLAIN_ISO = r"^(?:19|20)\d\d-\d\d-\d\d(?:[ T](?:[01]\d|2[0-3]):\d\d(?::[0-5]\d)?)?$"
_DAY = r"^\d{1,4}(?:\.\d\d?\.|/\d\d?/|-\d\d?-|-[A-Za-z]{3}-)\d{1,4}$"
_CLOCK = (
    r"^(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:\.0+)?)?"
    r"(?: ?(?P<half>[AaPp])[Mm])?"
    r"(?:(?P<utc>Z)|(?P<sign>[+-])(?P<hours>0\d|1[0-3]):?(?P<minutes>[0-5]\d)?)?$"
)
_NO_OFFSET = np.timedelta64("NaT", "us")


@dataclass(frozen=True)
class Stamps:
    """`iso` has the times of the cells that `is_iso`. The rest describes the `others` with text.

    Each of those is the moment that `texts[codes]` names, plus `clocks`. Where a cell is not in a
    usual form, its text is all of it, and its clock is 0.
    """

    is_iso: np.ndarray
    iso: np.ndarray
    others: np.ndarray
    codes: np.ndarray
    texts: list[str]
    clocks: np.ndarray
    offsets: np.ndarray


def stamps_of(cells: pa.Array) -> Stamps:
    is_iso = np.asarray(pc.match_substring_regex(cells, _PLAIN_ISO))
    others = ~is_iso & (np.asarray(pc.binary_length(cells)) > 0)
    texts, clocks, offsets = _cut(cells.filter(others))
    codes, texts = distinct(texts)
    iso = _iso_times(cells.filter(is_iso))
    return Stamps(is_iso, iso, others, codes, texts.to_pylist(), clocks, offsets)


def _iso_times(cells: pa.Array) -> np.ndarray:
    try:
        return np.asarray(cells.cast(pa.timestamp("us")))
    except pa.ArrowInvalid:  # Such as 30 February.
        times = pd.to_datetime(cells.to_pandas(), format="ISO8601", errors="coerce")
        return np.asarray(times.dt.as_unit("us"))


def _cut(cells: pa.Array) -> tuple[pa.Array, np.ndarray, np.ndarray]:
    if not len(cells):
        return cells, np.array([], "timedelta64[us]"), np.array([], "timedelta64[us]")
    parts = pc.split_pattern(cells, " " if " " in cells[0].as_py() else "T", max_splits=1)
    bounds = parts.offsets.to_numpy()
    days = parts.values.take(bounds[:-1])
    day_codes, day_texts = distinct(days)
    clock_codes, clock_texts = distinct(parts.values.take(bounds[1:] - 1))
    is_clock, clocks, offsets = _times_of_day(clock_texts)
    usual = np.asarray(pc.match_substring_regex(day_texts, _DAY))[day_codes] & is_clock[clock_codes]
    return (
        days if usual.all() else pc.if_else(usual, days, cells),
        np.where(usual, clocks[clock_codes], np.timedelta64(0, "us")),
        np.where(usual, offsets[clock_codes], _NO_OFFSET),
    )


def _times_of_day(texts: pa.Array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Gives whether each text is a time of day, its time since midnight, and its UTC offset."""
    clock = pc.extract_regex(texts, _CLOCK)

    def part(name: str) -> pa.Array:
        return pc.struct_field(clock, name).fill_null("")

    def number(name: str) -> np.ndarray:
        return np.asarray(pc.utf8_lpad(part(name), 1, "0").cast("int64"))

    def is_one_of(name: str, *letters: str) -> np.ndarray:
        return np.asarray(pc.is_in(part(name), pa.array(letters, texts.type)))

    hour, has_half = number("hour"), ~is_one_of("half", "")
    is_clock = np.asarray(clock.is_valid()) & ~(has_half & (hour > 12))
    hour = np.where(has_half, hour % 12 + 12 * is_one_of("half", "p", "P"), hour)
    clocks = (3600 * hour + 60 * number("minute") + number("second")) * np.timedelta64(10**6, "us")
    east = (60 * number("hours") + number("minutes")) * np.where(is_one_of("sign", "-"), -1, 1)
    is_local = is_one_of("sign", "") & is_one_of("utc", "")
    return is_clock, clocks, np.where(is_local, _NO_OFFSET, east * np.timedelta64(60 * 10**6, "us"))
