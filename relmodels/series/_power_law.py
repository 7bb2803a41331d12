"""Minimal repair with a power-law trend: N(t) = (t / scale)^shape = λ t^β failures expected."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._arguments import aligned
from relmodels._batch import TOO_FEW, Floats, PerSeries, plain
from relmodels._labels import aligns_rows, aligns_series
from relmodels._result import Interval
from relmodels.lifetime._distributions import UncheckedWeibull, Weibull, added_hazard
from relmodels.lifetime._families import WEIBULL
from relmodels.series._history import read_history
from relmodels.series._process import ProcessFit, process_fields


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PowerLawFit(ProcessFit):
    """`shape` is β: below 1 the unit improves, above 1 it worsens.

    `running` is cumulative hours, and defaults to the end of observation.
    """

    parameter_names = ("shape", "scale")

    @property
    def _first_failure(self) -> Weibull:
        return UncheckedWeibull(shape=self.shape, scale=self.scale)

    @property
    def lambda_(self) -> PerSeries:
        """Gives λ in N(t) = λ t^β."""
        return self._first_failure.k / self.shape

    @property
    def growth_rate(self) -> PerSeries:
        """Gives Duane's α = 1 - β."""
        return 1 - self.shape

    def _age(self, running: ArrayLike | None) -> ArrayLike:
        return np.nan_to_num(self.end) if running is None else running

    @aligns_series
    def intensity(self, running: ArrayLike | None = None) -> PerSeries:
        """Gives failures per hour. Its inverse is the instantaneous mean time between failures."""
        life = self._first_failure
        return life.hazard(aligned("running", self._age(running), *life._standard()))

    @aligns_series
    @np.errstate(all="ignore")
    def expected_failures(self, within: ArrayLike, running: ArrayLike | None = None) -> PerSeries:
        life = self._first_failure
        ahead = life._ahead(within, self._age(running))
        return plain(added_hazard(WEIBULL, *life._standard(), *ahead))

    @aligns_series
    def failure_probability(self, within: ArrayLike, running: ArrayLike | None = None) -> PerSeries:
        """Gives the chance of at least one failure within so many hours."""
        return self._first_failure.failure_probability(within, self._age(running))

    @aligns_series
    def mean_residual_life(self, running: ArrayLike | None = None) -> PerSeries:
        """Gives the expected hours to the next failure."""
        return self._first_failure.mean_residual_life(self._age(running))

    def _expected_so_far(self, hours: Floats) -> Floats:
        return self._first_failure.cumulative_hazard(hours)

    def _columns(self) -> dict[str, PerSeries]:
        return super()._columns() | {"lambda_": self.lambda_, "intensity": self.intensity()}

    def plot_duane(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws mean time between failures against cumulative hours, on logarithmic axes."""
        self._require_one()
        ax, shown = _display.axes(ax), self.hours > 0
        observed = self.hours / self._observed()
        ax.loglog(self.hours[shown], observed[shown], "ko", markersize=4, label="Observed")
        hours = np.geomspace(self.hours[shown].min(initial=self.end / 2), self.end, 2)
        cumulative = hours / self._expected_so_far(hours)
        ax.plot(hours, cumulative, color=_display.COLOURS[0], label="Cumulative")
        ax.plot(hours, cumulative / self.shape, "--", color=_display.COLOURS[1], label="Current")
        ax.set(xlabel="Cumulative hours", ylabel="Mean hours between failures")
        for axis in (ax.xaxis, ax.yaxis):
            low, high = axis.get_view_interval()
            _display.label_logarithms(axis, high / low)
        ax.legend()
        return ax


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DuaneFit(PowerLawFit):
    """The points are cumulative, so least squares gives no valid intervals: they are NaN."""

    model = "duane"

    def _interval(self, parameter: str, level: float) -> Interval:
        return Interval(self.shape * np.nan, self.shape * np.nan)


@aligns_rows
@np.errstate(all="ignore")
def fit_duane(hours: ArrayLike, *, by: ArrayLike | None = None) -> DuaneFit:
    """Fits a least-squares line through ln(t / failures so far) against ln t, at each failure."""
    batch, history = read_history(hours, None, by, least=1)
    segments, times = history.segments, history.off_zero()
    batch.fail(segments.min(times) == history.end, TOO_FEW, "hours must hold two distinct times")
    count = np.arange(1, len(times) + 1) - segments.spread(segments.starts)
    shape, log_scale = segments.line(np.log(times), np.log(count), times > 0)
    return DuaneFit(**process_fields(batch, history, shape, log_scale, shape * np.nan))
