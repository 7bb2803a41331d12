"""A Weibull that cannot fail before some age."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import aligned
from relmodels._batch import Floats, PerSeries, plain
from relmodels._labels import align_fields, aligns_series
from relmodels.lifetime._distributions import UncheckedWeibull, Weibull
from relmodels.lifetime._life import Life


@dataclass(frozen=True, kw_only=True, eq=False)
class ThreeParameterWeibull(Life):
    """R(t) = exp(-((t - location) / scale)^shape) from `location` on, and 1 before it."""

    shape: PerSeries
    scale: PerSeries
    location: PerSeries

    def __post_init__(self) -> None:
        given = align_fields(self, ["shape", "scale", "location"])
        later = Weibull(shape=given["shape"], scale=given["scale"])
        location = plain(aligned("location", given["location"], later.shape, later.scale))
        for name, value in zip(given, (later.shape, later.scale, location), strict=True):
            object.__setattr__(self, name, value)

    @property
    def _later(self) -> Weibull:
        return UncheckedWeibull(shape=self.shape, scale=self.scale)

    def _split(self, name: str, hours: ArrayLike) -> tuple[Floats, Floats]:
        """Gives the hours still to go until the location, and those run beyond it."""
        age = aligned(name, hours, self.shape, self.scale, self.location)
        return np.fmax(self.location - age, 0), np.fmax(age - self.location, 0)

    def _added(self, within: ArrayLike, running: ArrayLike) -> Floats:
        safe, beyond = self._split("running", running)
        return self._later._added(np.maximum(aligned("within", within, safe) - safe, 0), beyond)

    @aligns_series
    def cumulative_hazard(self, hours: ArrayLike) -> PerSeries:
        return self._later.cumulative_hazard(self._split("hours", hours)[1])

    @aligns_series
    def hazard(self, hours: ArrayLike) -> PerSeries:
        """Gives failures per hour, at this age."""
        safe, beyond = self._split("hours", hours)
        return plain(np.where(safe > 0, 0, self._later.hazard(beyond)))

    @aligns_series
    def quantile(self, probability: ArrayLike) -> PerSeries:
        """Gives the hours by which this share of runs has failed."""
        return plain(self.location + self._later.quantile(probability))

    @aligns_series
    def mean_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        """Gives the expected further hours of a unit that has run so long."""
        safe, beyond = self._split("running", running)
        return plain(safe + self._later.mean_residual_life(beyond))

    @aligns_series
    def median_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        """Gives the further hours that a unit of this age survives with probability one half."""
        safe, beyond = self._split("running", running)
        return plain(safe + self._later.median_residual_life(beyond))


class UncheckedThreeParameterWeibull(ThreeParameterWeibull):
    """One whose parameters may be a batch's NaN."""

    def __post_init__(self) -> None:
        pass
