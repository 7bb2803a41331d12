"""Series in a batch: who owns each observation, and what became of each series."""

from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relmodels._errors import ArgumentError, FitError
from relmodels._labels import label_array, unusable_labels
from relmodels._numbers import is_missing, numbers

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
# A Python scalar for one series, an array with one entry per series for a batch.
PerSeries = Any

OK = "ok"
INVALID = "invalid"
TOO_FEW = "too_few"
NO_MAXIMUM = "no_maximum"
NOT_CONVERGED = "not_converged"
# A series with one of these statuses still has a part of its result, and so raises no error.
NO_FAILURES = "no_failures"
GAP = "gap"
PARTIAL = (NO_FAILURES, GAP)


def vector(name: str, values: ArrayLike, length: int | None = None) -> Floats:
    """Gives `values` as a 1-D float array. With `length`, a scalar is repeated."""
    array = numbers(name, values)
    if array.ndim == 0 and length is not None:
        return np.full(length, array)
    if array.ndim != 1:
        raise ArgumentError(f"{name} must be a flat list of numbers")
    if length is not None and len(array) != length:
        raise ArgumentError(f"{name} has {len(array)} values, but {length} are needed")
    return array


def plain(values: Floats) -> PerSeries:
    """Gives a Python float in place of an array without dimensions."""
    return float(values) if np.ndim(values) == 0 else values


def check_level(level: float) -> None:
    if not (isinstance(level, Real) and 0 < level < 1):
        raise ArgumentError(f"level must lie between 0 and 1, as in 0.9, but is {level!r}")


class Batch:
    """The series of one call. Without `by` it is a batch of one, whose faults are raised."""

    def __init__(self, by: ArrayLike | None, length: int, name: str = "by") -> None:
        self.labels: NDArray[Any] | None = None
        # The series and the length of each stretch of observations that have one label. Without
        # owners, the stretches are the series themselves, in order.
        self._owners: Ints | None = None
        if by is None:
            self.size, self._lengths = 1, np.array([length])
        else:
            self.labels, self._owners, self._lengths = _factorise(name, by, length)
            self.size = len(self.labels)
        self.ok: Bools = np.ones(self.size, dtype=bool)
        self.status = np.array([OK], dtype=object).repeat(self.size)
        self.reason = np.array([""], dtype=object).repeat(self.size)

    @cached_property
    def index(self) -> Ints:
        """Gives the number of each observation's series."""
        return (np.arange(self.size) if self._owners is None else self._owners).repeat(
            self._lengths
        )

    @property
    def grouped(self) -> Ints | None:
        """Gives each series' number of observations, if they came series by series and in order."""
        return self._lengths if self._owners is None else None

    def sum(self, values: ArrayLike) -> Floats:
        """Gives each series' sum of per-observation values."""
        total = np.bincount(self.index, weights=np.asarray(values), minlength=self.size)
        return total.astype(np.float64, copy=False)

    def reject(self, bad: Bools, reason: str) -> None:
        """Mark the series that own a bad observation. `reason` starts with the argument's name."""
        if bad.any():
            self.fail(self.sum(bad) > 0, INVALID, reason)

    def fail(self, series: Bools, status: str, reason: str) -> None:
        """Give these series a status, unless they have one. One series alone raises instead."""
        if not np.count_nonzero(series) or not (series := series & self.ok).any():
            return
        if self.labels is None and status not in PARTIAL:
            raise (ArgumentError if status == INVALID else FitError)(reason)
        self.status[series], self.reason[series] = status, reason
        self.ok &= ~series

    def groups(self, name: str, labels: ArrayLike | None) -> Ints:
        """Gives the number of each series' group, from a label for each observation."""
        index = Batch(labels, len(self.index), name).index
        groups = np.zeros(self.size, dtype=np.intp)
        groups[self.index] = index
        self.reject(groups[self.index] != index, f"{name} must be the same throughout a series")
        return groups

    def constant(self, name: str, values: ArrayLike) -> Floats:
        """Gives each series' own value, from one number or from one for each observation."""
        given = vector(name, values, len(self.index))
        self.reject(~((given >= 0) & (given < np.inf)), f"{name} must be finite and not negative")
        own = np.zeros(self.size)
        own[self.index] = given
        self.reject(own[self.index] != given, f"{name} must be the same in all rows of a series")
        return np.where(self.ok, own, 0)

    def out(self, values: NDArray[Any]) -> PerSeries:
        """Gives each series' value as a result holds it: a scalar, or a read-only array."""
        if self.labels is None:
            return values.item(0)
        values = values.view()
        values.setflags(write=False)
        return values

    def estimate(self, values: Floats) -> PerSeries:
        """Does what `out` does, with NaN for the series that have no fit."""
        return self.out(np.where(self.ok, values, np.nan))

    def outcome(self) -> dict[str, Any]:
        """Gives the fields that every `Result` has."""
        return {
            "series": self.labels,
            "status": self.out(self.status),
            "reason": self.out(self.reason),
        }


def _factorise(name: str, by: ArrayLike, length: int) -> tuple[NDArray[Any], Ints | None, Ints]:
    labels = label_array(name, by, length)
    if length == 0:
        return labels, None, np.zeros(0, dtype=np.intp)
    try:
        # Observations usually come series by series, so only each stretch's first label is sorted.
        edges = np.concatenate(([0], (labels[1:] != labels[:-1]).nonzero()[0] + 1, [length]))
        heads, lengths = labels[edges[:-1]], edges[1:] - edges[:-1]
        kind = heads.dtype.kind
        if any(map(is_missing, heads)) if kind == "O" else kind in "fmM" and (heads != heads).any():
            raise TypeError
        if (heads[1:] > heads[:-1]).all():
            return heads, None, lengths
        if kind == "i" and heads.min() >= 0 and heads.max() < length:
            # Small numbers need no sorting.
            seen = np.bincount(heads) > 0
            return np.flatnonzero(seen).astype(heads.dtype), (seen.cumsum() - 1)[heads], lengths
        unique, inverse = np.unique(heads, return_inverse=True)
    except TypeError:
        raise unusable_labels(name, labels) from None
    return unique, inverse, lengths
