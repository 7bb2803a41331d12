"""Arithmetic on flat arrays whose rows are grouped series by series."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relmodels._batch import Bools, Floats, Ints


class Segments:
    """Consecutive stretches of rows, one per series. A stretch may be empty."""

    def __init__(self, lengths: Ints) -> None:
        self.lengths = lengths
        self.ends = lengths.cumsum()
        self.starts = self.ends - lengths
        self.size = len(lengths)
        self.filled: Bools = lengths > 0
        self.heads = self.starts[self.filled]

    @classmethod
    def of(cls, index: Ints, size: int) -> Segments:
        """Makes the segments from each row's series number, in ascending order."""
        edges = index.searchsorted(np.arange(size + 1))
        return cls(edges[1:] - edges[:-1])

    @property
    def index(self) -> Ints:
        return self.spread(np.arange(self.size))

    def spread(self, values: NDArray[Any]) -> NDArray[Any]:
        """Gives each series' value, repeated for its rows."""
        return values.repeat(self.lengths, axis=-1)

    def sum(self, values: NDArray[Any]) -> Floats:
        return self._reduce(np.add, values, 0.0)

    def any(self, values: Bools) -> Bools:
        flags = np.zeros(self.size, dtype=bool)
        flags[self.filled] = np.logical_or.reduceat(values, self.heads)
        return flags

    def max(self, values: Floats) -> Floats:
        return self._reduce(np.maximum, values, -np.inf)

    def min(self, values: Floats) -> Floats:
        return self._reduce(np.minimum, values, np.inf)

    def _reduce(self, operation: np.ufunc, values: NDArray[Any], empty: float) -> Floats:
        reduced = operation.reduceat(values, self.heads, axis=-1, dtype=np.float64)
        if len(self.heads) == self.size:
            return reduced
        result = np.full((*values.shape[:-1], self.size), empty)
        result[..., self.filled] = reduced
        return result

    def cumsum(self, values: NDArray[Any]) -> Floats:
        """Gives running sums, which start afresh in each series and owe no rounding to another."""
        if self.size == 1:
            return values.cumsum(dtype=np.float64)
        running = np.empty(len(values))
        # Series of about one length are the rows of a table, which is at least half full.
        classes = np.frexp(self.lengths)[1]
        for each in np.unique(classes[self.filled]):
            own, rows = self.take(np.flatnonzero(classes == each))
            used = np.arange(own.lengths.max()) < own.lengths[:, None]
            table = np.zeros(used.shape)
            table[used] = values[rows]
            running[rows] = table.cumsum(axis=1, out=table)[used]
        return running

    def previous(self, values: Floats, first: float) -> Floats:
        """Gives the value of the row before, and `first` for a series' first row."""
        shifted = np.roll(values, 1)
        shifted[self.heads] = first
        return shifted

    def line(self, x: Floats, y: Floats, used: Bools) -> tuple[Floats, Floats]:
        """Least squares of y on x over the used rows: the slope, and the x at which y is 0."""
        count = self.sum(used)
        x, y = np.where(used, x, 0), np.where(used, y, 0)
        x_mean, y_mean = self.sum(x) / count, self.sum(y) / count
        x = (x - self.spread(x_mean)) * used
        slope = self.sum(x * y) / self.sum(x * x)
        return slope, x_mean - y_mean / slope

    def where(self, keep: Bools) -> Segments:
        """Gives the segments of `values[keep]`."""
        return Segments(self.sum(keep).astype(np.intp))

    def take(self, positions: Ints) -> tuple[Segments, Ints]:
        """Gives the segments of these series (repeats allowed), and the rows that fill them."""
        taken = Segments(self.lengths[positions])
        shift = taken.spread(self.starts[positions] - taken.starts)
        return taken, shift + np.arange(len(shift))


def order_within(index: Ints, values: Floats) -> Ints:
    """Gives the order by series, then by value. Several times faster than `np.lexsort`."""
    by_value = np.argsort(values)
    length = max(len(values), 1)
    return by_value[np.sort(index[by_value] * length + np.arange(len(values))) % length]


def distinct(index: Ints, values: Floats) -> tuple[Ints, Segments]:
    """Gives the order by series and value, and the stretches of that order that tie in both."""
    order = order_within(index, values)
    index, values = index[order], values[order]
    fresh = np.ones(len(order), dtype=bool)
    fresh[1:] = (index[1:] != index[:-1]) | (values[1:] != values[:-1])
    return order, Segments(np.diff(np.flatnonzero(fresh), append=len(order)))
