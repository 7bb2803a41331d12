"""Results of a batch that can be re-indexed, or narrowed to one series."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._arguments import Check, aligned, non_negative
from relmodels._batch import OK, PARTIAL, Batch, Floats, Ints, PerSeries
from relmodels._errors import ArgumentError, FitError
from relmodels._result import Fit, Result
from relmodels._segments import Segments


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Selectable(Result):
    """A result whose array fields hold one entry per series, or are named in `_point_fields`."""

    _point_fields: ClassVar[tuple[str, ...]] = ()
    # Labels are not positions, so Python must not iterate through __getitem__.
    __iter__: ClassVar[None] = None

    def take(self, positions: ArrayLike) -> Self:
        """Gives the batch of the series at these positions. Repeats are allowed."""
        if self.series is None:
            raise ArgumentError("take needs a batch, and this is one series: fit with by=")
        chosen, size = np.asarray(positions), len(self.series)
        whole = chosen.size == 0 or chosen.dtype.kind in "iu"
        if chosen.ndim != 1 or not whole or ((chosen < 0) | (chosen >= size)).any():
            raise ArgumentError(f"positions must be a list of integers from 0 to {size - 1}")
        return replace(self, **self._taken(chosen.astype(np.intp)))

    def __getitem__(self, label: Any) -> Self:
        """Gives the result of the series with this label, as if it had been fitted alone."""
        if self.series is None:
            raise ArgumentError("a label needs a batch, and this is one series: fit with by=")
        # Boxed, so that a tuple is one label.
        boxed = np.fromiter([label], object) if isinstance(label, tuple) else label
        matches = np.flatnonzero(self.series == boxed)[:1]
        if not len(matches):
            raise KeyError(label)
        if self.status[matches[0]] not in (OK, *PARTIAL):
            raise FitError(f"series {label!r} has no result: {self.reason[matches[0]]}")
        single = {
            name: value if name in self._point_fields else _first(value)
            for name, value in self._taken(matches).items()
        }
        return replace(self, **single | {"series": None})

    def _taken(self, positions: Ints) -> dict[str, Any]:
        names = (field.name for field in fields(self) if field.name not in self._point_fields)
        return {name: _pick(getattr(self, name), positions) for name in names}

    def _batch(self) -> Batch:
        """Gives a batch that goes on from this result's series and statuses."""
        batch = Batch(None, 0)
        if self.series is None:
            batch.fail(np.array([self.status != OK]), self.status, self.reason)
        else:
            batch.labels, batch.size = self.series, len(self.series)
            batch.status, batch.reason = self.status.copy(), self.reason.copy()
            batch.ok = batch.status == OK
        return batch

    def _require_one(self) -> None:
        if self.series is not None:
            raise ArgumentError("a plot shows one series: choose it first, as in fits[label]")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Curves(Selectable):
    """A result with `n_points` points for each series, laid end to end in flat arrays."""

    n_points: PerSeries

    @property
    def _segments(self) -> Segments:
        return Segments(np.atleast_1d(self.n_points))

    @property
    def index(self) -> Ints:
        """Gives each point the position of its series in `series`."""
        return self._segments.index

    def _taken(self, positions: Ints) -> dict[str, Any]:
        rows = self._segments.take(positions)[1]
        points = {name: getattr(self, name)[rows] for name in self._point_fields}
        return super()._taken(positions) | points

    def _paired(
        self, name: str, values: ArrayLike, check: Check = non_negative
    ) -> tuple[Floats, Segments, Ints]:
        """Broadcasts a verb's argument against the series, and gives each entry's curve points."""
        position = np.arange(self._segments.size).reshape(np.shape(self.n_points))
        given, position = np.broadcast_arrays(
            aligned(name, values, position, check=check), position
        )
        return given, *self._segments.take(position.ravel())

    def to_frame(self) -> _display.DataFrame:
        """Gives one row per point. `summary()` has one per series."""
        label = {} if self.series is None else {"series": self.series[self.index]}
        return _display.frame(label | {name: getattr(self, name) for name in self._point_fields})

    def summary(self) -> _display.DataFrame:
        """Gives one row per series, with its status."""
        return super().to_frame()


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FitWithPoints(Fit, Curves):
    """A fit that keeps the points it was drawn through, for its plots."""

    def to_frame(self) -> _display.DataFrame:
        """Gives one row per series."""
        return self.summary()


def _pick(value: Any, positions: Ints) -> Any:
    return value[positions] if isinstance(value, np.ndarray) else value


def _first(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    return value.item(0) if value.ndim == 1 else value[0]
