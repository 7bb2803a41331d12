"""A weighted mean of several fits' forecasts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import non_negative
from relmodels._batch import Floats, PerSeries, plain
from relmodels._errors import ArgumentError
from relmodels._labels import for_series, labels_of
from relmodels._result import Interval
from relmodels.lifetime._intervals import as_interval


class Forecaster(Protocol):
    """The verbs that lifetime fits, pooled fits and their ensembles share."""

    def failure_probability(self, within: ArrayLike, running: ArrayLike = 0) -> PerSeries: ...

    def failure_probability_interval(
        self, within: ArrayLike, running: ArrayLike = 0, level: float = 0.9
    ) -> Interval: ...

    def mean_residual_life(self, running: ArrayLike = 0) -> PerSeries: ...

    def median_residual_life(self, running: ArrayLike = 0) -> PerSeries: ...

    def mean_residual_life_interval(
        self, running: ArrayLike = 0, level: float = 0.9
    ) -> Interval: ...

    def median_residual_life_interval(
        self, running: ArrayLike = 0, level: float = 0.9
    ) -> Interval: ...


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The mean forecast of fits of the same units. Those with a fit share the weight of the rest.

    `weights` has an entry for each member: a number, or one for each unit. The default is 1.
    """

    members: Sequence[Forecaster]
    weights: Sequence[ArrayLike] | None = None

    def __post_init__(self) -> None:
        if not self.members:
            raise ArgumentError("members must hold a fit")
        if self.weights is not None and len(self.weights) != len(self.members):
            raise ArgumentError("weights must have an entry for each member")

    def failure_probability(self, within: ArrayLike, running: ArrayLike = 0) -> PerSeries:
        return plain(self._mean(lambda fit: fit.failure_probability(within, running)))

    def failure_probability_interval(
        self, within: ArrayLike, running: ArrayLike = 0, level: float = 0.9
    ) -> Interval:
        """Gives the mean of the members' bounds. Fits of the same runs err together."""
        return as_interval(
            self._mean(lambda fit: fit.failure_probability_interval(within, running, level))
        )

    def mean_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        return plain(self._mean(lambda fit: fit.mean_residual_life(running)))

    def median_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        return median_life(self, running)

    def mean_residual_life_interval(self, running: ArrayLike = 0, level: float = 0.9) -> Interval:
        """Gives the mean of the members' bounds."""
        return as_interval(self._mean(lambda fit: fit.mean_residual_life_interval(running, level)))

    def median_residual_life_interval(self, running: ArrayLike = 0, level: float = 0.9) -> Interval:
        """Gives the geometric mean of the members' bounds."""
        logs = self._mean(lambda fit: np.log(fit.median_residual_life_interval(running, level)))
        return around(self.median_residual_life(running), np.exp(logs))

    @np.errstate(invalid="ignore")
    def _mean(self, verb: Callable[[Forecaster], ArrayLike]) -> Floats:
        total = share = np.array(0.0)
        weights = [1] * len(self.members) if self.weights is None else self.weights
        for member, weight in zip(self.members, weights, strict=True):
            value = np.asarray(verb(member))
            counted = np.where(np.isnan(value), 0, self._weight(member, weight))
            total, share = total + np.where(counted > 0, counted * value, 0), share + counted
        return total / share

    @staticmethod
    def _weight(member: Forecaster, weight: ArrayLike) -> Floats:
        return non_negative("weights", for_series("weights", weight, labels_of(member)))


def around(estimate: Floats, bounds: Floats) -> Interval:
    """An estimate that averages over a skewed doubt can pass a bound, which then gives way."""
    return as_interval(np.array([np.minimum(bounds[0], estimate), np.maximum(bounds[1], estimate)]))


def median_life(fit: Forecaster, running: ArrayLike) -> PerSeries:
    """Finds the median by bisection of the logarithm, between 1e-13 and 1e13 hours."""
    # NaN for a unit without a fit.
    blank = 0 * np.asarray(fit.failure_probability(1, running))
    log_hours, step = np.zeros_like(blank), 15.0
    while step > 1e-10:
        longer = fit.failure_probability(np.exp(log_hours), running) < 0.5
        log_hours, step = log_hours + np.where(longer, step, -step), step / 2
    return plain(np.exp(log_hours + blank))
