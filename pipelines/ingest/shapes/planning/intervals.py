"""The interval that each reading of demand stands for, however its file marks and counts them."""

import re

import numpy as np
import pandas as pd

from pipelines.core.errors import Unreadable
from pipelines.core.text.names import word_key
from pipelines.core.zones import from_local
from pipelines.ingest.records.rows import Rows
from schemas.planning.demand import DAY_HOURS, WEEK_HOURS

_HOUR, _DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
# What sources write beside an hour: "HE 2", and for the second of a repeated pair "02:00 DST".
_MARKS = r"(?i)^he ?|(?<=\d) ?(?:dst|\*|x|[ab])$"
_ENDING = re.compile(r"end(?:ing)?(?:utc|gmt|cet|local)?$|^he$")
_MIDNIGHT_AT_END = r"(?:^|[ T])24:00"
_AFTER_MIDNIGHT = r"[ T](?:0?[1-9]|[12]\d):\d\d"
# Readings this far apart are peaks. So few with times of day are corrections of single hours.
_PEAKS_APART, _LEAST_TIMED_PEAKS = pd.Timedelta(hours=12), 5
_WEEKS_APART, _MOST_APART = pd.Timedelta(days=4), pd.Timedelta(days=10)


def intervals(rows: Rows, case: pd.Series) -> tuple[pd.Series, float]:
    """Gives each row's start in UTC, and the hours that all last. `case` is each row's scenario."""
    for field in filter(rows.has, ("time", "time_clock")):
        rows.rewrite(field, rows.cells(field).str.replace(_MARKS, "", regex=True))
    zone = rows.match.zone("time") or rows.zone
    # Beside a whole time, a column of hours only repeats it.
    is_whole = rows.cells("time").str.contains(_AFTER_MIDNIGHT).mean() > 0.5
    if is_whole and rows.has("time_clock"):
        rows.rewrite("time_clock", rows.constant("", "str"))
    if rows.has("half_hour") and not is_whole:
        return _counted(rows, rows.count("half_hour", required=True) - 1, _HOUR / 2, zone), 0.5
    if _has_numbered_hours(rows):
        return _numbered_hours(rows, case, zone), 1.0
    local, offsets = rows.clock("time")
    step = _usual_step(local, case)
    if _are_peaks(rows, local, step):
        return _peaks(rows, local, step)
    step = min(step or _HOUR, _HOUR)
    has_24 = any(rows.cells(f).str.contains(_MIDNIGHT_AT_END).any() for f in ("time", "time_clock"))
    back = step if _marks_end(rows, otherwise=has_24) else 0 * step
    return _starts(rows, local, offsets, case, back, zone), step / _HOUR


def _marks_end(rows: Rows, otherwise: bool) -> bool:
    """Tells whether the times mark the intervals' ends: as the profile says, or else the header."""
    stated = set(rows.cells("time_marks")) - {""}
    if not stated <= {"start"} and not stated <= {"end"}:
        raise Unreadable('time_marks must be either "start" or "end" for the whole table.')
    title = word_key(
        rows.match.title("time_clock" if (rows.cells("time_clock") != "").any() else "time")
    )
    if stated or _ENDING.search(title):
        return stated != {"start"}
    return otherwise and "start" not in title and "begin" not in title


def _has_numbered_hours(rows: Rows) -> bool:
    clocks = rows.cells("time_clock")
    return bool(clocks.str.fullmatch(r"\d\d?(?:\.0)?").mean() > 0.5)


def _numbered_hours(rows: Rows, case: pd.Series, zone: str) -> pd.Series:
    """Hours from 1 to 24 mark their ends. A day of 23 or 25 counts the hours that have passed."""
    number = rows.count("time_clock", required=True)
    rows.reject(~number.between(0, 25).fillna(True), '{field} "{value}" is no hour', "time_clock")
    read = number[rows.accepted]
    from_one = _marks_end(rows, otherwise=read.min() > 0) if len(read) else False
    if from_one and read.max() < 23 and not _marks_end(rows, otherwise=False):
        raise Unreadable(
            f"its hours run from {read.min()} to {read.max()}, so they could mark their starts or "
            'their ends. Name the column "hour beginning" or "hour ending".'
        )
    rows.reject((number == 0).fillna(False) & from_one, "an hour that marks its end cannot be 0")
    rows.rewrite("time_clock", rows.constant("", "str"))
    day, passed = rows.clock("time")[0].dt.normalize(), number.astype(float) - from_one
    length = (from_local(day + _DAY, zone) - from_local(day, zone)) / _HOUR
    counts = passed.groupby([case, day]).transform("max") == length - 1
    rows.reject(
        (passed >= 24) & (length <= 24),
        f"the day has no 25th hour in {zone}. If its clocks went back, set timezone in "
        "relmodels.toml",
    )
    back = _HOUR * int(from_one)
    clock = (day + pd.to_timedelta(passed, "h") + back).mask(counts)
    by_clock = _starts(rows, clock, pd.Series(pd.NaT, rows.index, "m8[us]"), case, back, zone)
    return by_clock.mask(counts, from_local(day, zone) + pd.to_timedelta(passed, "h"))


def _counted(rows: Rows, number: pd.Series, step: pd.Timedelta, zone: str) -> pd.Series:
    day = rows.clock("time")[0].dt.normalize()
    start = from_local(day, zone) + number.astype(float) * step
    rows.reject(
        (number < 0).fillna(False) | (start >= from_local(day + _DAY, zone)),
        f'the day has no {{field}} "{{value}}" in {zone}. If its clocks went back, set timezone in '
        "relmodels.toml",
        "half_hour",
    )
    return start


def _usual_step(local: pd.Series, case: pd.Series) -> pd.Timedelta | None:
    times = pd.DataFrame({"case": case, "time": local}).dropna().drop_duplicates()
    steps = times.sort_values("time").groupby("case")["time"].diff().dropna()
    return steps.quantile(0.5, interpolation="lower").round("s") if len(steps) else None


def _are_peaks(rows: Rows, local: pd.Series, step: pd.Timedelta | None) -> bool:
    if step is not None and step < _PEAKS_APART:
        return False
    times = local.dropna()
    is_named = "peak" in word_key(rows.match.title("demand_mw"))
    is_timed = (times != times.dt.normalize()).any()
    return is_named or not is_timed or len(times) >= _LEAST_TIMED_PEAKS


def _peaks(rows: Rows, local: pd.Series, step: pd.Timedelta | None) -> tuple[pd.Series, float]:
    """Weekly peaks on different weekdays are dated by when they fell, in weeks from Monday."""
    day, title = local.dt.normalize(), word_key(rows.match.title("time"))
    if step is not None and step > _MOST_APART:
        raise Unreadable(
            f"its readings lie {step.days} days apart. Give the demand by hour, or a peak for "
            "each day or week."
        )
    if "week" not in title and (step is None or step < _WEEKS_APART):
        return from_local(day, rows.zone), DAY_HOURS
    if day.dt.day_of_week.nunique() > 1:
        day -= day.dt.day_of_week * _DAY
    elif _marks_end(rows, otherwise=False):
        day -= 6 * _DAY
    return from_local(day, rows.zone), WEEK_HOURS


def _starts(
    rows: Rows, local: pd.Series, offsets: pd.Series, case: pd.Series, back: pd.Timedelta, zone: str
) -> pd.Series:
    """A time lies `back` so much after its interval's start.

    Sources mark an end either as the start's clock would show it, or as the clock then does. They
    differ when the clocks change, and the one that fits the file is taken.
    """
    clocks = local.where(offsets.isna())
    starts = _instants(clocks - back, case, zone)
    if back:
        other = _instants(clocks, case, zone) - back
        starts = min(starts, other, key=lambda own: _misfits(own, case))
    rows.reject(
        starts.isna() & clocks.notna(),
        f'{{field}} "{{value}}" has an hour that the clocks of {zone} skip. If the file keeps '
        'standard time all year, give its profile a fixed timezone, such as "Etc/GMT-1"',
        "time",
    )
    return starts.fillna(local - offsets - back)


def _instants(clocks: pd.Series, case: pd.Series, zone: str) -> pd.Series:
    """A time that the clocks show twice is the earlier instant the first time that it comes."""
    is_first = ~pd.DataFrame({"case": case, "time": clocks}).duplicated().to_numpy()
    steps = clocks.diff().dropna()
    is_backward = (steps < 0 * _HOUR).sum() > (steps > 0 * _HOUR).sum()
    one, other = (
        clocks.dt.tz_localize(zone, np.full(len(clocks), summer), "NaT").dt.tz_convert(None)
        for summer in (True, False)
    )
    return one.where((one <= other) == (is_first != is_backward), other)


def _misfits(starts: pd.Series, case: pd.Series) -> int:
    return int((pd.DataFrame({"case": case, "time": starts}).duplicated() | starts.isna()).sum())
