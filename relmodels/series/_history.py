"""The failure history of repairable units: checked once, and put in order of time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmodels._batch import TOO_FEW, Batch, Floats, Ints, vector
from relmodels._segments import Segments, order_within


class History(NamedTuple):
    """Cumulative hours at each failure, and each series' end of observation."""

    segments: Segments
    hours: Floats
    end: Floats
    # Observation stopped at the last failure, whose time is then no evidence of a trend.
    failure_terminated: bool

    @property
    def n(self) -> Floats:
        return self.segments.lengths.astype(np.float64)

    @property
    def free(self) -> Floats:
        """Gives the failures that could have come at any time before the end."""
        return self.n - self.failure_terminated

    def off_zero(self) -> Floats:
        """Gives the hours, with a failure at 0 moved halfway to the next failure, or to the end.

        A power law's likelihood takes their logarithm.
        """
        if self.hours[self.segments.heads].all():
            return self.hours
        at_zero = self.hours == 0
        first = np.minimum(self.segments.min(np.where(at_zero, np.inf, self.hours)), self.end)
        return np.where(at_zero, self.segments.spread(first / 2), self.hours)

    @np.errstate(divide="ignore", invalid="ignore")
    def log_ratio_sum(self) -> Floats:
        """Gives Σ ln(end / t)."""
        hours, n = self.off_zero(), self.n
        total = n * np.log(self.end) - self.segments.sum(np.log(hours))
        if (total < 1e-3 * n).any():
            # The difference has lost its digits, as the failures crowd at the end.
            return self.segments.sum(np.log(self.segments.spread(self.end) / hours))
        return total


def _in_order(batch: Batch, time: Floats) -> tuple[Segments, Ints | slice]:
    """Gives the series' rows, and the order that sorts them. A series with a bad time is marked."""
    if (lengths := batch.grouped) is not None and len(time):
        segments, rises = Segments(lengths), time[1:] >= time[:-1]
        rises[segments.starts[1:] - 1] = True
        # Of times in order, only the first and the last can be out of range.
        if (
            rises.all()
            and time[segments.starts].min() >= 0
            and time[segments.ends - 1].max() < np.inf
        ):
            return segments, slice(None)
    batch.reject(~((time >= 0) & (time < np.inf)), "hours must be finite and not negative")
    order = order_within(batch.index, time)
    return Segments.of(batch.index[order], batch.size), order


def read_history(
    hours: ArrayLike, end: ArrayLike | None, by: ArrayLike | None, least: int
) -> tuple[Batch, History]:
    """`least` failures are needed, and one more if the last of them ends the observation."""
    time = vector("hours", hours)
    batch = Batch(by, len(time))
    segments, order = _in_order(batch, time)
    if end is None:
        stop = time[order][segments.ends - 1] if len(time) else np.zeros(batch.size)
    else:
        ends = vector("end", end, len(time))
        late = ~((ends >= time) & (ends < np.inf))
        batch.reject(late, "end must be finite, and not before the last of hours")
        stop = segments.max(ends[order])
        batch.reject(ends != stop[batch.index], "end must be the same in all rows of a series")
    history = History(segments, time[order], stop, failure_terminated=end is None)
    needed = least + history.failure_terminated
    batch.fail(history.free < least, TOO_FEW, f"hours must hold at least {needed} failure times")
    batch.fail(stop == 0, TOO_FEW, "hours are all zero, so no time was observed")
    if not batch.ok.all():
        # Series without a result keep their count, with harmless times.
        harmless = np.where(segments.spread(batch.ok), history.hours, 1.0)
        history = history._replace(hours=harmless, end=np.where(batch.ok, stop, 1.0))
    return batch, history
