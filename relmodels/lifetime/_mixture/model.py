"""Two Weibulls mixed: R(t) = w R₁(t) + (1 - w) R₂(t)."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._arguments import aligned, fraction, positive
from relmodels._batch import Floats, PerSeries, plain
from relmodels._errors import ArgumentError
from relmodels._labels import align_fields, aligns_series
from relmodels.lifetime._distributions import UncheckedWeibull, Weibull
from relmodels.lifetime._life import Life


@dataclass(frozen=True, kw_only=True, eq=False)
class MixedWeibull(Life):
    """A share `weight` of the failures follows the first Weibull, and the rest the second."""

    weight: PerSeries
    shape_1: PerSeries
    scale_1: PerSeries
    shape_2: PerSeries
    scale_2: PerSeries

    def __post_init__(self) -> None:
        for name, value in align_fields(self, [field.name for field in fields(self)]).items():
            object.__setattr__(self, name, plain(positive(name, value)))
        others = (self.shape_1, self.scale_1, self.shape_2, self.scale_2)
        if len({np.shape(value) for value in others} - {()}) > 1:
            raise ArgumentError("shape_1, scale_1, shape_2 and scale_2 must have the same length")
        aligned("weight", self.weight, *others, check=fraction)

    @property
    def _parts(self) -> tuple[Weibull, Weibull]:
        return (
            UncheckedWeibull(shape=self.shape_1, scale=self.scale_1),
            UncheckedWeibull(shape=self.shape_2, scale=self.scale_2),
        )

    def _blend(self, hours: ArrayLike, first: Floats, second: Floats) -> PerSeries:
        """Gives the components' values, weighted by their shares of the runs that last so long."""
        one, two = (np.minimum(part.cumulative_hazard(hours), 1e300) for part in self._parts)
        odds = special.logit(self.weight) + (two - one)
        shares = special.expit(odds), special.expit(-odds)
        with np.errstate(invalid="ignore"):
            terms = [
                np.where(s == 0, 0, s * v) for s, v in zip(shares, (first, second), strict=True)
            ]
        return plain(terms[0] + terms[1])

    @np.errstate(divide="ignore", invalid="ignore")
    def _added(self, within: ArrayLike, running: ArrayLike) -> Floats:
        added = [part._added(within, running) for part in self._parts]
        failed = self._blend(running, *(-np.expm1(-hazard) for hazard in added))
        lasted = self._blend(running, *(np.exp(-hazard) for hazard in added))
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(lasted))

    @aligns_series
    def survival(self, hours: ArrayLike) -> PerSeries:
        return self._blend(0, *(part.survival(hours) for part in self._parts))

    @aligns_series
    def density(self, hours: ArrayLike) -> PerSeries:
        return self._blend(0, *(part.density(hours) for part in self._parts))

    @aligns_series
    def hazard(self, hours: ArrayLike) -> PerSeries:
        return self._blend(hours, *(part.hazard(hours) for part in self._parts))

    @aligns_series
    @np.errstate(divide="ignore", invalid="ignore")
    def cumulative_hazard(self, hours: ArrayLike) -> PerSeries:
        one, two = (part.cumulative_hazard(hours) for part in self._parts)
        failed = self.failure_probability(hours)
        late = -np.logaddexp(np.log(self.weight) - one, np.log1p(-self.weight) - two)
        return plain(np.where(failed < 0.5, -np.log1p(-failed), late))

    @aligns_series
    def failure_probability(self, within: ArrayLike, running: ArrayLike = 0) -> PerSeries:
        return self._blend(running, *(p.failure_probability(within, running) for p in self._parts))

    @aligns_series
    def mean_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        return self._blend(running, *(part.mean_residual_life(running) for part in self._parts))

    @aligns_series
    def quantile(self, probability: ArrayLike) -> PerSeries:
        return self._reach(probability, 0, *(part.quantile(probability) for part in self._parts))

    @aligns_series
    def median_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        return self._reach(0.5, running, *(p.median_residual_life(running) for p in self._parts))

    def _reach(self, share: ArrayLike, running: ArrayLike, one: Floats, two: Floats) -> PerSeries:
        """Gives the hours until `share` has failed, which lie between the components' answers."""
        least, most = np.minimum(one, two), np.maximum(one, two)
        low, high = (np.log(np.clip(np.nan_to_num(x), 1e-300, 1e300)) for x in (least, most))
        for _ in range(60):
            middle = (low + high) / 2
            early = np.less(self.failure_probability(np.exp(middle), running), share)
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        return plain(np.clip(np.exp(high), least, most))
