"""Rows whose year is likely mistyped, told by their place in a log that is in order of time."""

import numpy as np
import pandas as pd

from pipelines.ingest.records.rows import Rows

_YEAR_DAYS = 365.25
# A longer event may rightly be sent again a year after it began.
_SHORT_DAYS = 31
_MOST_SUSPECTS = 5


def warn_of_mistyped_years(rows: Rows, records: pd.DataFrame) -> None:
    """Such a row is out of order, and would be in order in another year."""
    own = np.flatnonzero(rows.accepted)
    start, end = (records[field].to_numpy()[own] for field in ("start", "end"))
    days = (start - np.datetime64("1970-01-01")) / np.timedelta64(1, "D")
    if len(own) < 4 or np.ptp(days) < _YEAR_DAYS - 2 * _SHORT_DAYS:
        return
    is_short = end - start < np.timedelta64(_SHORT_DAYS, "D")
    units = pd.factorize(records["unit"])[0][own]
    # A log is in order of time throughout, or within each unit's rows.
    is_doubtful = _out_of_turn(days, np.zeros_like(units)) | _out_of_turn(days, units)
    rows.warn(
        rows.index.isin(own[is_doubtful & is_short]),
        "doubtful_year",
        "The row is whole years from its neighbours in a log that is in order of time, and counts "
        "as written. Is its year mistyped?",
    )


def _out_of_turn(days: np.ndarray, group: np.ndarray) -> np.ndarray:
    steps, joined = np.diff(days), np.diff(group) == 0
    if np.count_nonzero(joined & (steps < 0)) > np.count_nonzero(joined & (steps > 0)):
        days, steps = -days, -steps
    falls = np.count_nonzero(joined & (steps < 0))
    if not 0 < falls <= min(_MOST_SUSPECTS, np.count_nonzero(joined) / 3):
        return np.zeros(len(days), dtype=bool)
    before = np.where(np.append(False, joined), np.roll(days, 1), np.nan)
    after = np.where(np.append(joined, False), np.roll(days, -1), np.nan)
    # A group's first and last rows have one neighbour, which must itself be in order.
    falling = joined & (steps < 0)
    is_sound = ~(np.isnan(after) & np.append([False, False], falling[:-1]))
    is_sound &= ~(np.isnan(before) & np.append(falling[1:], [False, False]))
    low = np.where(np.isnan(before), after - _SHORT_DAYS, before)
    high = np.where(np.isnan(after), before + _SHORT_DAYS, after)
    mended = days + _YEAR_DAYS * np.rint(((low + high) / 2 - days) / _YEAR_DAYS)
    fits = (low - 1 <= mended) & (mended <= high + 1) & (high - low < _YEAR_DAYS / 2)
    is_mistyped = ((days < before) | (days > after)) & fits & (mended != days) & is_sound
    # Any other disorder means that the order of the rows tells nothing.
    return np.asarray(is_mistyped & (np.count_nonzero(is_mistyped) == falls))
