"""Lifetime distributions with given parameters, and the verbs that they share with fits."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import aligned, checked, fraction, positive, real
from relmodels._batch import Floats, PerSeries, plain
from relmodels._errors import ArgumentError
from relmodels._labels import align_fields, aligns_rows, aligns_series
from relmodels.lifetime._families import GAMMA, LOGNORMAL, WEIBULL, Family
from relmodels.lifetime._life import Life


def added_hazard(
    family: Family, shape: Floats, log_scale: Floats, within: Floats, running: Floats
) -> Floats:
    gap = np.where(within == 0, 0, np.log1p(within / running))
    start, end = np.log(running) - log_scale, np.log(running + within) - log_scale
    return family.added_hazard(start, end, gap, shape)


class Distribution(Life):
    """The verbs of a lifetime. Arguments broadcast against the parameters, as in numpy."""

    _family: ClassVar[Family]

    def _standard(self) -> tuple[Floats, Floats]:
        """Gives the family's shape, and ln(scale)."""
        raise NotImplementedError

    def __post_init__(self: Any) -> None:
        for name, value in align_fields(self, [field.name for field in fields(self)]).items():
            object.__setattr__(self, name, plain((real if name == "mu" else positive)(name, value)))
        try:
            np.broadcast(*self._standard())
        except ValueError:
            names = " and ".join(field.name for field in fields(self))
            raise ArgumentError(f"{names} must have the same length") from None

    def _at(self, name: str, hours: ArrayLike) -> tuple[Floats, Floats, Floats]:
        shape, log_scale = self._standard()
        return np.log(aligned(name, hours, shape, log_scale)) - log_scale, shape, log_scale

    def _ahead(self, within: ArrayLike, running: ArrayLike) -> tuple[Floats, Floats]:
        age = aligned("running", running, *self._standard())
        return aligned("within", within, age, *self._standard()), age

    @aligns_series
    @np.errstate(all="ignore")
    def cumulative_hazard(self, hours: ArrayLike) -> PerSeries:
        y, shape, _ = self._at("hours", hours)
        return plain(self._family.cumulative_hazard(y, shape))

    @aligns_series
    @np.errstate(all="ignore")
    def hazard(self, hours: ArrayLike) -> PerSeries:
        """Gives failures per hour, at this age."""
        y, shape, log_scale = self._at("hours", hours)
        later = np.exp(self._family.log_hazard(y, shape) - y - log_scale)
        at_zero = self._family.hazard_at_zero(shape) / np.exp(log_scale)
        return plain(np.where(y == -np.inf, at_zero, later))

    @aligns_series
    @np.errstate(all="ignore")
    def quantile(self, probability: ArrayLike) -> PerSeries:
        """Gives the hours by which this share of runs has failed."""
        shape, log_scale = self._standard()
        share = aligned("probability", probability, shape, log_scale, check=fraction)
        return plain(np.exp(log_scale + self._family.inverse(-np.log1p(-share), shape)))

    @np.errstate(all="ignore")
    def _added(self, within: ArrayLike, running: ArrayLike) -> Floats:
        return added_hazard(self._family, *self._standard(), *self._ahead(within, running))

    @aligns_series
    @np.errstate(all="ignore")
    def mean_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        """Gives the expected further hours of a unit that has run so long."""
        y, shape, log_scale = self._at("running", running)
        return plain(np.exp(log_scale) * self._family.mean_residual(y, shape))

    @aligns_series
    @np.errstate(all="ignore")
    def median_residual_life(self, running: ArrayLike = 0) -> PerSeries:
        """Gives the further hours that a unit of this age survives with probability one half."""
        return plain(self._further(np.log(2), running))

    def _further(self, added: float, running: ArrayLike) -> Floats:
        """Gives the further hours in which the cumulative hazard grows by `added`."""
        y, shape, log_scale = self._at("running", running)
        gap = self._family.residual_gap(y, added, shape)
        later = np.exp(log_scale + y + gap) * -np.expm1(-gap)
        from_new = np.exp(log_scale + self._family.inverse(np.asarray(added), shape))
        return np.where(y == -np.inf, from_new, later)


class Standard(Distribution):
    """Any family's member, unchecked: such as a point on the edge of a confidence region."""

    def __init__(self, family: Family, shape: Floats, log_scale: Floats) -> None:
        self._family, self._parameters = family, (shape, log_scale)  # type: ignore[misc]

    def _standard(self) -> tuple[Floats, Floats]:
        return self._parameters


@dataclass(frozen=True, kw_only=True, eq=False)
class Exponential(Distribution):
    """R(t) = exp(-rate t): a constant hazard, so age does not matter."""

    rate: PerSeries
    _family = WEIBULL

    def _standard(self) -> tuple[Floats, Floats]:
        return np.ones_like(self.rate), -np.log(self.rate)


@dataclass(frozen=True, kw_only=True, eq=False)
class Weibull(Distribution):
    """R(t) = exp(-(t / scale)^shape). Its hazard is k t^m."""

    shape: PerSeries
    scale: PerSeries
    _family = WEIBULL

    @staticmethod
    @aligns_rows
    @np.errstate(over="ignore")
    def from_hazard(*, k: ArrayLike, m: ArrayLike) -> Weibull:
        """Gives the Weibull whose hazard is k t^m."""
        shape = plain(checked("m", m, lambda x: x > -1, "finite and above -1")) + 1
        return Weibull(shape=shape, scale=np.power(shape / positive("k", k), 1 / shape))

    @property
    @np.errstate(over="ignore")
    def k(self) -> PerSeries:
        return plain(self.shape * np.power(self.scale, -self.shape))

    @property
    def m(self) -> PerSeries:
        return self.shape - 1

    def _standard(self) -> tuple[Floats, Floats]:
        return np.asarray(self.shape), np.log(self.scale)


class UncheckedWeibull(Weibull):
    """A Weibull inside another model, whose estimates may be a batch's NaN."""

    def __post_init__(self) -> None:
        pass

    def __repr__(self) -> str:
        return f"Weibull(shape={self.shape!r}, scale={self.scale!r})"


@dataclass(frozen=True, kw_only=True, eq=False)
class Lognormal(Distribution):
    """ln(hours) is normal, with mean `mu` and standard deviation `sigma`."""

    mu: PerSeries
    sigma: PerSeries
    _family = LOGNORMAL

    def _standard(self) -> tuple[Floats, Floats]:
        return 1 / np.asarray(self.sigma), np.asarray(self.mu)


@dataclass(frozen=True, kw_only=True, eq=False)
class Gamma(Distribution):
    """Density t^(shape - 1) exp(-t / scale) / (Γ(shape) scale^shape)."""

    shape: PerSeries
    scale: PerSeries
    _family = GAMMA

    def _standard(self) -> tuple[Floats, Floats]:
        return np.asarray(self.shape), np.log(self.scale)
