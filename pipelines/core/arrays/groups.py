"""What SQL does with groups, windows and joins, for rows that are in order."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]

# An axis has so many units one after another, each with the years 1685 to 2255.
KEY_UNITS = 512
_REACH = 2**53


def unit_time_key(unit: Any, instant: Any) -> Integers:
    """Gives one number that orders by unit and then by time, in microseconds or any longer step."""
    # Sorting and searching by one number takes a fifteenth of the time that a pair of columns does.
    return 2 * _REACH * unit + (np.asarray(instant, np.int64).clip(-_REACH, _REACH - 1) + _REACH)


def unit_and_time(points: Integers) -> tuple[Integers, Integers]:
    return points >> 54, (points & (2 * _REACH - 1)) - _REACH


def changes(*keys: np.ndarray) -> Flags:
    """Tells which rows are the first of their group."""
    is_first = np.zeros(len(keys[0]), dtype=bool)
    is_first[:1] = True
    for key in keys:
        is_first[1:] |= key[1:] != key[:-1]
    return is_first


def bounds(is_first: Flags) -> tuple[Integers, Integers]:
    """Gives the places of each group's first and last row."""
    first = np.flatnonzero(is_first)
    return first, np.append(first, len(is_first))[1:] - 1


def running(amounts: np.ndarray, is_first: Flags) -> Integers:
    """Gives each group's sum up to and with each row.

    Amounts are whole numbers, so that it is exact.
    """
    total = np.cumsum(amounts, dtype=np.int64)
    first, last = bounds(is_first)
    return total - np.repeat(total[first] - amounts[first], last + 1 - first)


def sums(group: Integers, amounts: np.ndarray | None, size: int) -> Floats:
    """Adds up the amounts in each of `size` groups. With no amounts, the rows are counted."""
    return np.bincount(group, amounts, size).astype(np.float64, copy=False)


def spread(first: Integers, end: Integers) -> tuple[Integers, Integers]:
    """Gives every place from each `first` up to its `end`: whose it is, and the place."""
    counts = np.maximum(end - first, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first + counts - counts.cumsum())[owner]


def places_in(keys: Integers, wanted: Integers) -> Integers:
    """Tells where each wanted key stands among these ascending ones, or -1."""
    places = keys.searchsorted(wanted)
    return np.where(
        np.append(keys, 0)[places] == wanted, np.where(places < len(keys), places, -1), -1
    )


def take_or_default(values: np.ndarray, places: Integers, otherwise: Any) -> np.ndarray:
    """Gives the values at these places, and `otherwise` at the place -1."""
    return np.append(values, otherwise)[places]


def ordering(key: np.ndarray, *further: np.ndarray) -> Integers:
    """Gives the order of the rows by these keys, and then as they stand.

    Only ties need the others.
    """
    order = key.argsort()
    is_first = changes(key[order])
    tied = np.flatnonzero(~(is_first & np.append(is_first[1:], True)[: len(key)]))
    rows = order[tied]
    order[tied] = rows[np.lexsort([rows, *(each[rows] for each in (*further[::-1], key))])]
    return order


def numbered(keys: Integers) -> tuple[Integers, Integers]:
    """Gives one row of each distinct key, in their order, and the number of each row's key."""
    order = keys.argsort()
    is_first, numbers = changes(keys[order]), np.empty(len(keys), dtype=np.int64)
    numbers[order] = is_first.cumsum() - 1
    return order[is_first], numbers


def in_hours(microseconds: Any) -> Floats:
    """Records hold whole seconds. Rounding drops the microsecond of an outage of no length."""
    return np.rint(microseconds / 1e6) / 3600


def to_the_second(hours: Any) -> Floats:
    return np.rint(hours * 3600) / 3600


def month_numbers(days: np.ndarray) -> Integers:
    """Turns days since 1970 into year * 12 + month - 1. The slow calendar is asked only once."""
    first = days.min() if len(days) else 0
    calendar = np.arange(first, days.max(initial=first) + 1).astype("M8[D]").astype("M8[M]")
    return (calendar.astype(np.int64) + 1970 * 12)[days - first]


def days_of(months: Integers) -> Integers:
    """Turns the numbers of months into their first days."""
    first = months.min(initial=2000 * 12)
    calendar = (np.arange(first, months.max(initial=first) + 1) - 1970 * 12).astype("M8[M]")
    return calendar.astype("M8[D]").astype(np.int64)[months - first]
