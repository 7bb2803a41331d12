"""Months as numbers: year * 12 + month - 1."""

from datetime import date

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pipelines.core.arrays.groups import Floats

MONTHS_AHEAD = 12
WEEK_HOURS = 168
# In published horizons a month counts as a twelfth of a year.
MONTH_HOURS = 730
# A row with this known_until still stands.
FOREVER = 2**30


def month_number(day: date) -> int:
    return day.year * 12 + day.month - 1


def first_days(months: ArrayLike) -> NDArray[np.datetime64]:
    return (np.asarray(months) - 1970 * 12).astype("datetime64[M]").astype("datetime64[s]")


def last_days(months: ArrayLike) -> NDArray[np.datetime64]:
    return first_days(np.add(months, 1)) - np.timedelta64(1, "D")


def midnights(months: ArrayLike) -> Floats:
    """Gives the months' beginnings in hours since 1970, on a clock that never changes."""
    return first_days(months).astype(np.int64) / 3600


def hours_of(months: ArrayLike) -> Floats:
    return midnights(np.add(months, 1)) - midnights(months)


def coming_edges(origin: int) -> Floats:
    """Gives the hours from the end of the month `origin` to itself and to each coming month end."""
    return midnights(origin + 1 + np.arange(MONTHS_AHEAD + 1)) - midnights(origin + 1)
