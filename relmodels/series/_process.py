"""What the fitted models of a repairable unit share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from relmodels import _display
from relmodels._batch import Batch, Floats, PerSeries
from relmodels._selection import FitWithPoints
from relmodels.series._history import History


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ProcessFit(FitWithPoints):
    """A model of `n` failures at cumulative `hours`, observed until `end`."""

    shape: PerSeries
    scale: PerSeries
    end: PerSeries
    hours: Floats

    _point_fields: ClassVar[tuple[str, ...]] = ("hours",)

    def _expected_so_far(self, hours: Floats) -> Floats:
        raise NotImplementedError

    def _observed(self) -> Floats:
        """Gives the failures so far, at each of `hours`."""
        return np.arange(1.0, self.n + 1)

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws failures so far against hours: observed, and as the model expects."""
        self._require_one()
        ax = _display.axes(ax)
        steps = np.concatenate([[0], self.hours, [self.end]])
        counts = np.pad(np.append(0, self._observed()), (0, 1), mode="edge")
        ax.step(steps, counts, where="post", color=_display.COLOURS[6], label="Observed")
        hours = np.linspace(0, self.end, 601)
        ax.plot(hours, self._expected_so_far(hours), color=_display.COLOURS[0], label="Expected")
        ax.set(xlabel="Cumulative hours", ylabel="Failures", xlim=(0, None), ylim=(0, None))
        ax.legend(loc="upper left")
        return ax


def process_fields(
    batch: Batch, history: History, shape: Floats, log_scale: Floats, log_likelihood: Floats
) -> dict[str, Any]:
    return {
        **batch.outcome(),
        "n": batch.out(history.segments.lengths),
        "n_points": batch.out(history.segments.lengths * batch.ok),
        "hours": history.hours.copy()
        if batch.ok.all()
        else history.hours[history.segments.spread(batch.ok)],
        "end": batch.estimate(history.end),
        "shape": batch.estimate(shape),
        "scale": batch.estimate(np.exp(log_scale)),
        "log_likelihood": batch.estimate(log_likelihood),
    }
