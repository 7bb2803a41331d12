"""Pooled lifetimes: the verbs of a lifetime fit, averaged over what the unit's factor may be."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._batch import Floats, PerSeries, check_level, plain
from relmodels._labels import aligns_series
from relmodels._result import Interval
from relmodels.lifetime import _plots
from relmodels.lifetime._intervals import as_interval, hours_until
from relmodels.pooled._ensemble import around, median_life
from relmodels.pooled._fit import PooledFit
from relmodels.pooled._hazards import PiecewiseHazard, WeibullHazard

_LONGEST_HOURS = 50 * 8760
_LOG_HOURS = np.linspace(np.log(1e-3), np.log(_LONGEST_HOURS), 161)
# So many figures at once fit the processor's cache.
_CELLS = 10_000


def _area_under(survival: Floats) -> Floats:
    hours = np.exp(_LOG_HOURS)
    column = hours.reshape(-1, *[1] * (survival.ndim - 1))
    return hours[0] + np.trapezoid(column * survival, _LOG_HOURS, axis=0)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PooledLifetime(PooledFit):
    """The run under way belongs among the fitted runs, as it tells of the factor too."""

    @aligns_series
    @np.errstate(all="ignore")
    def failure_probability(self, within: ArrayLike, running: ArrayLike = 0) -> PerSeries:
        """Gives the chance of failing within so many hours: 1 - (1 + ΔH / (a + Λ))^-(a + N)."""
        shape, rate = self._posterior
        return plain(-np.expm1(-shape * np.log1p(self._added(within, running) / rate)))

    @aligns_series
    @np.errstate(all="ignore")
    def failure_probability_interval(
        self, within: ArrayLike, running: ArrayLike = 0, level: float = 0.9
    ) -> Interval:
        """Bounds the unit's true chance, from the doubt in its factor and in its fleet."""
        check_level(level)
        added, gradient = self._added_with_gradient(within, running)
        bounds = -np.expm1(-added * self.factor * self._ratios(gradient, level))
        # Near certainty, the mean of the chance can fall below its lower bound.
        bounds[0] = np.minimum(bounds[0], self.failure_probability(within, running))
        return as_interval(bounds)

    @aligns_series
    @np.errstate(all="ignore")
    def mean_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        """Gives the expected further hours, counted up to 50 years.

        Without a limit the mean can be infinite, since the factor may be close to 0.
        """
        return plain(self._mean_life(self._added_by_hour(running)))

    @aligns_series
    def median_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        """Gives the further hours that a unit of this age survives with probability one half."""
        return median_life(self, running)

    @aligns_series
    @np.errstate(all="ignore")
    def mean_residual_life_interval(self, running: ArrayLike = 0, level: float = 0.9) -> Interval:
        """Interval of the unit's true mean, which is counted up to 50 years too."""
        factors, added = self._factor_bounds(running, level)[1], self._added_by_hour(running)
        bounds = [_area_under(np.exp(-added * factor)) for factor in factors]
        return around(self._mean_life(added), np.array(bounds))

    @aligns_series
    @np.errstate(all="ignore")
    def median_residual_life_interval(self, running: ArrayLike = 0, level: float = 0.9) -> Interval:
        """Gives an interval of the unit's true median."""
        median, factors = self._factor_bounds(running, level)
        bounds = hours_until(
            lambda hours: self._added(hours, running) * factors, np.log(2), median + 0 * factors
        )
        return around(median, bounds)

    def _added_by_hour(self, running: ArrayLike) -> Floats:
        """Gives the shared hazard within each of the hours that a mean is integrated over."""
        first = self._added(1, running)
        hours = np.exp(_LOG_HOURS).reshape(-1, *[1] * np.ndim(first))
        parts = np.array_split(hours, min(len(hours) * np.size(first) // _CELLS + 1, len(hours)))
        return np.concatenate([self._added(part, running) for part in parts])

    def _mean_life(self, added: Floats) -> Floats:
        shape, rate = self._posterior
        return _area_under(np.exp(-shape * np.log1p(added / rate)))

    def _factor_bounds(self, running: ArrayLike, level: float) -> tuple[Floats, Floats]:
        """Gives the median life, and the extreme factors, with the fleet's error up to it."""
        check_level(level)
        median = self.median_residual_life(running)
        gradient = self._added_with_gradient(np.nan_to_num(median), running)[1]
        return median, self.factor * self._ratios(gradient, level)[::-1]

    def plot_failure_probability(
        self, ax: _display.Axes | None = None, *, running: float = 0, within: float | None = None
    ) -> _display.Axes:
        """Draws failure probability against hours ahead, with its 90% interval."""
        self._require_one()
        return _plots.failure_probability(self, ax, running, within)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class WeibullFit(PooledLifetime):
    """A unit's cumulative hazard is `factor` × (t / `scale`)^`shape`."""

    model = "pooled_weibull"
    parameter_names = ("shape", "scale", "factor_variance", "factor")

    @property
    def shape(self) -> PerSeries:
        return plain(np.exp(self._point[..., 1]))

    @property
    @np.errstate(over="ignore")
    def scale(self) -> PerSeries:
        centre = cast(WeibullHazard, self._fleets.hazard).centre
        return plain(centre * np.exp(-self._point @ self._level_at_zero(0) / self.shape))

    def _log_gradient(self, parameter: str) -> Floats:
        gradient = np.zeros_like(self._point)
        if parameter == "shape":
            gradient[..., 1] = 1
        elif parameter == "scale":
            gradient -= self._level_at_zero(0) / np.expand_dims(self.shape, -1)
            gradient[..., 1] = self._point @ self._level_at_zero(0) / self.shape
        else:
            return super()._log_gradient(parameter)
        return gradient


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PiecewiseFit(PooledLifetime):
    """A unit's hazard is `factor` × the rate of its band of ages, such as `rate_from_24`."""

    model = "pooled_piecewise"
    parameter_names = ("factor_variance", "factor")

    @property
    def edges(self) -> Floats:
        """Gives the ages at which the rate changes."""
        return cast(PiecewiseHazard, self._fleets.hazard).edges.copy()

    def _logs(self) -> dict[str, int]:
        bands = {f"rate_from_{edge:.12g}": i for i, edge in enumerate([0, *self.edges])}
        return bands | super()._logs()
