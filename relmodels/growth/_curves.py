"""The fits of the parametric forms."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import scipy

from relmodels._batch import Floats, Ints, PerSeries
from relmodels._result import Interval
from relmodels.growth._fits import GrowthFit, HoursFit, StagedFit
from relmodels.growth._objective import Objective
from relmodels.growth._solver import outline


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CurveFit(StagedFit):
    """Intervals are profile-likelihood ones, widened to hold another method's estimate."""

    _likelihood: Objective
    _theta: Floats
    _likeliest: Floats
    _outlines: dict[float, Floats] = field(default_factory=dict)

    _highest: ClassVar[float] = 1.0
    _point_fields = ("_theta", "_likeliest")

    def _taken(self, positions: Ints) -> dict[str, Any]:
        outlines = {level: edge[..., positions] for level, edge in self._outlines.items()}
        own = {"_likelihood": self._likelihood.take(positions), "_outlines": outlines}
        return super()._taken(positions) | own

    def _curve(self, stage: Floats) -> Floats:
        return self._values(self._theta.T, stage)

    def _band(self, stage: Floats, level: float) -> Interval:
        values = self._values(self._outline(level), stage[..., None, :])
        return Interval(values.min(axis=-2), values.max(axis=-2))

    def _interval(self, parameter: str, level: float) -> Interval:
        form, required = self._likelihood.form, self._likelihood.required
        values = form.parameters(self._outline(level), required)[parameter]
        return Interval(self._shaped(values.min(axis=0)), self._shaped(values.max(axis=0)))

    def _values(self, theta: Floats, stage: Floats) -> Floats:
        values = self._likelihood.form.curve(theta, self._likelihood.required, stage)
        return np.clip(values, 0, self._highest)

    def _outline(self, level: float) -> Floats:
        """Gives θ[coordinate, point, series]."""
        if level not in self._outlines:
            edge = outline(self._likelihood, self._likeliest, level)
            self._outlines[level] = np.concatenate([edge, self._theta[:, None]], axis=1).T
        return self._outlines[level]

    def _stage_efficiencies(self, rate: Floats, rising: bool) -> Floats:
        """Gives each a_i, from the likeliest path that neither falls nor passes the requirement."""
        self._require_one()
        exposure, rate = self._stages.exposure[0, : self.n], rate[: self.n]
        required = getattr(self, "limit_hours", self._likelihood.required[0])
        tested = exposure > 0
        pooled = scipy.optimize.isotonic_regression(
            rate[tested], weights=exposure[tested], increasing=rising
        ).x
        path = np.minimum(pooled, required) if rising else 1 / np.maximum(pooled, 1 / required)
        # An untested stage keeps the value before it, so the next modification gets the credit.
        gap = np.maximum(required - path, 0)[np.maximum(tested.cumsum() - 1, 0)]
        return 1 - np.divide(gap[1:], gap[:-1], out=np.ones(len(gap) - 1), where=gap[:-1] > 1e-12)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TwoParameterFit(CurveFit, GrowthFit):
    initial: PerSeries
    efficiency: PerSeries

    model = "two_parameter"
    parameter_names = ("initial", "efficiency")

    def stage_efficiencies(self) -> Floats:
        """Gives the maximum-likelihood efficiency of each modification, when each has its own."""
        return self._stage_efficiencies(self._stages.share[0], rising=True)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MtbfFit(CurveFit, HoursFit):
    """The two-parameter model of the mean time between failures."""

    initial_hours: PerSeries
    efficiency: PerSeries

    model = "mtbf"
    parameter_names: ClassVar[tuple[str, ...]] = ("initial_hours", "efficiency")
    _highest = np.inf

    def stage_efficiencies(self) -> Floats:
        """Gives the maximum-likelihood efficiency of each modification, when each has its own."""
        hours = self._stages.exposure[0]
        rate = self._stages.failures[0] / np.where(hours > 0, hours, 1)
        return self._stage_efficiencies(rate, rising=False)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MtbfWithLimitFit(MtbfFit):
    limit_hours: PerSeries

    model = "mtbf_with_limit"
    parameter_names = ("initial_hours", "limit_hours", "efficiency")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ThreeParameterFit(CurveFit, GrowthFit):
    initial: PerSeries
    limit: PerSeries
    efficiency: PerSeries

    model = "three_parameter"
    parameter_names = ("initial", "limit", "efficiency")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GeneralFit(CurveFit, GrowthFit):
    limit: PerSeries
    alpha: PerSeries

    model = "general"
    parameter_names = ("limit", "alpha")


class HyperbolicFit(GeneralFit):
    model = "hyperbolic"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ExponentialFit(CurveFit, GrowthFit):
    initial: PerSeries
    alpha: PerSeries

    model = "exponential"
    parameter_names = ("initial", "alpha")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LogisticFit(CurveFit, GrowthFit):
    initial: PerSeries
    alpha: PerSeries

    model = "logistic"
    parameter_names = ("initial", "alpha")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class IndicativeFit(CurveFit, GrowthFit):
    a: PerSeries
    c: PerSeries

    model = "indicative"
    parameter_names = ("a", "c")
