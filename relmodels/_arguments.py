"""Checks of arguments that may have any shape. Each error names the argument."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from relmodels._batch import Bools, Floats
from relmodels._errors import ArgumentError
from relmodels._numbers import numbers

Check = Callable[[str, ArrayLike], Floats]


def checked(name: str, values: ArrayLike, good: Callable[[Floats], Bools], rule: str) -> Floats:
    """Gives a finite float array whose every entry is `good`."""
    array = numbers(name, values).copy()
    bad = ~(np.isfinite(array) & good(array))
    if bad.any():
        raise ArgumentError(f"{name} must be {rule}, but holds {array[bad][0]:g}")
    return array


def real(name: str, values: ArrayLike) -> Floats:
    return checked(name, values, np.isfinite, "finite")


def positive(name: str, values: ArrayLike) -> Floats:
    return checked(name, values, lambda x: x > 0, "finite and above 0")


def non_negative(name: str, values: ArrayLike) -> Floats:
    return checked(name, values, lambda x: x >= 0, "finite and 0 or more")


def fraction(name: str, values: ArrayLike) -> Floats:
    return checked(name, values, lambda x: (x >= 0) & (x <= 1), "between 0 and 1")


def aligned(
    name: str, values: ArrayLike, *others: ArrayLike, check: Check = non_negative
) -> Floats:
    """Gives a verb's argument, which must broadcast against the series and the other arguments."""
    array = check(name, values)
    try:
        np.broadcast(array, *others)
    except ValueError:
        raise ArgumentError(
            f"{name} has shape {array.shape}, which does not match {np.broadcast(*others).shape}: "
            "give one value, one for each series, or a column of values"
        ) from None
    return array


def single(check: Check, name: str, value: ArrayLike) -> float:
    array = check(name, value)
    if array.ndim:
        raise ArgumentError(f"{name} must be one number")
    return float(array)


def whole(name: str, value: int, *, least: int) -> int:
    if not isinstance(value, int | np.integer) or value < least:
        raise ArgumentError(f"{name} must be a whole number from {least}, but is {value!r}")
    return int(value)


def choice(name: str, value: str, known: Sequence[str]) -> str:
    if value not in known:
        raise ArgumentError(f"{name} must be one of {', '.join(known)}, but is {value!r}")
    return value
