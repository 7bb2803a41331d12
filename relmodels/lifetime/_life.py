"""What follows from a lifetime's hazard, whatever its form."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._batch import Floats, PerSeries, plain
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows, aligns_series
from relmodels.lifetime import _plots


class Life:
    """The verbs of a lifetime. Arguments broadcast against the parameters, as in numpy."""

    def _added(self, within: ArrayLike, running: ArrayLike) -> Floats:
        """Gives H(running + within) - H(running)."""
        raise NotImplementedError

    def cumulative_hazard(self, hours: ArrayLike) -> PerSeries:
        raise NotImplementedError

    def hazard(self, hours: ArrayLike) -> PerSeries:
        raise NotImplementedError

    def quantile(self, probability: ArrayLike) -> PerSeries:
        raise NotImplementedError

    def mean_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        raise NotImplementedError

    def median_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        raise NotImplementedError

    def survival(self, hours: ArrayLike) -> PerSeries:
        """Gives the probability that a run lasts longer than `hours`."""
        return plain(np.exp(-self.cumulative_hazard(hours)))

    @np.errstate(all="ignore")
    def density(self, hours: ArrayLike) -> PerSeries:
        survival = self.survival(hours)
        return plain(np.where(survival == 0, 0, survival * self.hazard(hours)))

    def mean(self) -> PerSeries:
        return self.mean_residual_life(running=0)

    @aligns_series
    def failure_probability(self, within: ArrayLike, running: ArrayLike = 0) -> PerSeries:
        """Gives the chance of failing in so many hours: 1 - R(running + within) / R(running)."""
        return plain(-np.expm1(-self._added(within, running)))

    def _require_one(self) -> None:
        if np.ndim(self.survival(0)):
            raise ArgumentError("a plot shows one distribution: give each parameter one value")

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws reliability R and unreliability F against running hours."""
        self._require_one()
        return _plots.reliability(self, ax)

    def plot_hazard(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws density and hazard against running hours."""
        self._require_one()
        return _plots.density_and_hazard(self, ax)

    def plot_failure_probability(
        self, ax: _display.Axes | None = None, *, running: float = 0, within: float | None = None
    ) -> _display.Axes:
        """Draws failure probability against hours ahead, with a fit's 90% interval."""
        self._require_one()
        return _plots.failure_probability(self, ax, running, within)

    def plot_residual_life(
        self, ax: _display.Axes | None = None, *, running: float | None = None
    ) -> _display.Axes:
        """Draws mean and median residual life against running hours.

        `running` marks the unit's age.
        """
        self._require_one()
        return _plots.residual_life(self, ax, running)

    @aligns_rows
    def plot_probability_paper(
        self,
        hours: ArrayLike,
        failed: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        ax: _display.Axes | None = None,
    ) -> _display.Axes:
        """These runs' median ranks on Weibull paper, with this line and a fit's 90% band."""
        self._require_one()
        return _plots.probability_paper(self, ax, hours, failed, entry, counts)
