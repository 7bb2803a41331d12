"""Durations that may be censored or truncated: checked once, and grouped by series."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels._batch import TOO_FEW, Batch, Bools, Floats, Ints, vector
from relmodels._segments import Segments


@dataclass(frozen=True)
class Runs:
    """The valid rows of a call. An option that says nothing is None, and costs nothing.

    A failure lies between `hours` and `failed_by`, which are equal if its time is exact.
    """

    segments: Segments
    hours: Floats
    failed: Bools
    entry: Floats | None = None
    counts: Floats | None = None
    failed_by: Floats | None = None
    mode: Ints | None = None

    @property
    def weights(self) -> Floats:
        return np.ones(len(self.hours)) if self.counts is None else self.counts

    def total(self, values: np.ndarray) -> Floats:
        """Gives each series' sum over its runs, a row counting as often as it was observed."""
        return self.segments.sum(values if self.counts is None else values * self.counts)

    @cached_property
    def n(self) -> Floats:
        if self.counts is None:
            return self.segments.lengths.astype(np.float64)
        return self.segments.sum(self.counts)

    @cached_property
    def n_failures(self) -> Floats:
        return self.total(self.failed)

    @property
    def exposure(self) -> Floats:
        return self.total(self.hours if self.entry is None else self.hours - self.entry)

    def tally(self, batch: Batch) -> dict[str, Any]:
        """Gives the fields `n` and `n_failures`: integers, unless the counts are fractional."""
        whole = self.counts is None or not (np.append(self.n, self.n_failures) % 1).any()
        kind = np.int64 if whole else np.float64
        return {
            "n": batch.out(self.n.astype(kind)),
            "n_failures": batch.out(self.n_failures.astype(kind)),
        }

    def at_latest(self) -> Runs:
        """Gives the runs with each failure placed at the end of its interval."""
        if self.failed_by is None:
            return self
        return replace(self, hours=self.failed_by, failed_by=None)

    def where(self, keep: Bools) -> Runs:
        return self if keep.all() else self._rows(self.segments.where(keep), keep)

    def take(self, positions: Ints) -> Runs:
        return self._rows(*self.segments.take(positions))

    def _rows(self, segments: Segments, rows: Bools | Ints) -> Runs:
        options: tuple[Any, ...] = (self.entry, self.counts, self.failed_by, self.mode)
        chosen = (None if values is None else values[rows] for values in options)
        return Runs(segments, self.hours[rows], self.failed[rows], *chosen)


def read_runs(
    hours: ArrayLike,
    failed: ArrayLike | None,
    by: ArrayLike | None,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    failed_by: ArrayLike | None = None,
    mode: Ints | None = None,
) -> tuple[Batch, Runs]:
    """Check the arguments. A series with a bad row is marked invalid, and keeps no rows."""
    time = vector("hours", hours)
    length = len(time)
    batch = Batch(by, length)
    batch.reject(~((time >= 0) & (time < np.inf)), "hours must be finite and not negative")
    flags = read_flags(batch, failed, length)
    start = weights = upper = None
    if entry is not None:
        start = vector("entry", entry, length)
        batch.reject(~((start >= 0) & (start <= time)), "entry must lie between 0 and hours")
        start = start if start.any() else None
    if counts is not None:
        weights = vector("counts", counts, length)
        bad = ~((weights >= 0) & (weights < np.inf))
        batch.reject(bad, "counts must be finite and not negative")
    if failed_by is not None:
        upper = np.where(flags, vector("failed_by", failed_by, length), time)
        bad = ~((upper >= time) & (upper < np.inf))
        batch.reject(bad, "failed_by must be finite and at least hours, for every failure")
    lengths = batch.grouped
    segments = Segments(np.bincount(batch.index) if lengths is None else lengths)
    runs = Runs(segments, time, flags, start, weights, upper, mode)
    if lengths is None:
        runs = runs._rows(segments, np.argsort(batch.index, kind="stable"))
    if not batch.ok.all():
        runs = runs.where(runs.segments.spread(batch.ok))
    if runs.counts is not None:
        runs = runs.where(runs.counts > 0)
    batch.fail(~runs.segments.filled, TOO_FEW, "hours holds no observation")
    return batch, runs


def read_flags(batch: Batch, failed: ArrayLike | None, length: int) -> Bools:
    if failed is None:
        return np.ones(length, dtype=bool)
    if isinstance(failed, np.ndarray) and failed.dtype == bool and failed.shape == (length,):
        return failed
    values = vector("failed", failed, length)
    batch.reject((values != 0) & (values != 1), "failed must be true or false for each run")
    return values == 1
