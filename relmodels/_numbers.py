"""The one place where what a user holds becomes numbers: durations, dates, text and gaps."""

from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relmodels._errors import ArgumentError

# The arguments that are measured in hours, and so may be given as durations.
_IN_HOURS = frozenset({
    "hours", "within", "running", "entry", "failed_by", "end", "from_hours", "to_hours", "split",
    "horizon", "edges", "lags", "required_hours", "target_hours", "scale", "scale_1", "scale_2",
    "location", "expected_in", "unseen", "age_hours",
})  # fmt: skip
_HOUR = np.timedelta64(1, "h")
_FLAG_HINT = ". Compare the codes with the one for a failure, as in failed=(codes == 'F')"


def numbers(name: str, values: Any) -> NDArray[np.float64]:
    """`values` as floats, which may share its memory. A missing value becomes NaN."""
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        raise ArgumentError(f"{name} must hold numbers, in rows of equal length") from None
    kind = array.dtype.kind
    if kind in "fiub":
        array = array.astype(np.float64, copy=False)
    elif kind == "M":
        raise _dates(name)
    elif kind == "m" and not isinstance(values, list | tuple):
        array = _hours(name, array)
    else:
        # In a list, numpy would read a plain number in the unit of the duration beside it.
        cells = np.array(values, dtype=object) if kind == "m" else array
        if kind == "m" and cells.ndim > 1:
            return np.array([numbers(name, row) for row in values])
        flat = [_number(name, row, cell) for row, cell in enumerate(cells.flat)]
        array = np.array(flat, dtype=np.float64).reshape(array.shape)
    if type(values) is not np.ndarray and hasattr(values, "filled"):
        return np.where(values.mask, np.nan, array)
    return array


def is_missing(value: Any) -> bool:
    """Tells None, NaN, NaT and pandas' NA, which refuses to say whether it equals itself."""
    if isinstance(value, tuple):
        return any(map(is_missing, value))
    try:
        return value is None or bool(value != value)
    except TypeError:
        return True


def _number(name: str, row: int, cell: Any) -> float:
    if isinstance(cell, timedelta | np.timedelta64):
        return float(_hours(name, np.asarray(np.timedelta64(cell))))
    try:
        if is_missing(cell):
            return np.nan
        if not isinstance(cell, date | np.datetime64 | complex):
            return float(cell)
    except (TypeError, ValueError):
        pass
    if isinstance(cell, date | np.datetime64) or hasattr(cell, "to_timestamp"):
        raise _dates(name)
    shown = cell.item() if isinstance(cell, np.generic) else cell
    hint = _FLAG_HINT if name == "failed" else ". Convert it, or leave that row out"
    raise ArgumentError(f"{name} must hold numbers, but row {row} holds {shown!r}{hint}")


def _hours(name: str, durations: NDArray[Any]) -> NDArray[np.float64]:
    if name not in _IN_HOURS:
        raise ArgumentError(
            f"{name} holds durations, but is not measured in hours. Divide it by the unit that "
            "you mean, as in values / np.timedelta64(365, 'D')"
        )
    if np.datetime_data(durations.dtype)[0] not in ("Y", "M", "generic"):
        return np.asarray(durations / _HOUR)
    if not np.isnat(durations).all():
        raise ArgumentError(f"{name} holds durations of no fixed length. Give days or hours")
    return np.full(durations.shape, np.nan)


def _dates(name: str) -> ArgumentError:
    way_out = (
        "Subtract the start of observation, as in dates - start"
        if name in _IN_HOURS
        else "Give a number, such as the year"
    )
    return ArgumentError(f"{name} holds dates, which have no zero to count from. {way_out}")
