"""Fitted lifetime distributions: a distribution's verbs, with intervals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmodels._batch import Floats, PerSeries, plain
from relmodels._result import Fit, Interval
from relmodels._selection import Selectable
from relmodels.lifetime import _pivots
from relmodels.lifetime._distributions import (
    Distribution,
    Exponential,
    Gamma,
    Lognormal,
    Standard,
    Weibull,
    added_hazard,
)
from relmodels.lifetime._families import WEIBULL
from relmodels.lifetime._intervals import Intervals, as_interval


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LifetimeFit(Fit, Selectable, Intervals, Distribution):
    """A lifetime distribution fitted to `n` runs, of which `n_failures` ended in failure."""

    n_failures: PerSeries

    def __post_init__(self) -> None:
        """Unlike given parameters, a batch's estimates may be NaN."""

    @property
    def ageing_p_value(self) -> PerSeries:
        """Gives the chance that a constant hazard would give these runs so high a Weibull shape.

        Where the shape is given and not fitted, it is 0 for a shape above 1, and else 1.
        """
        raise NotImplementedError

    def _edge(
        self, level: float, points: int = 48, reach: Floats | float = 1
    ) -> Iterator[Distribution]:
        """Gives lifetimes the share `reach` of the way from the region's centre to its edge."""
        raise NotImplementedError

    def _failures(self) -> tuple[Floats, Floats]:
        """Gives their number (NaN without a fit), and their share of the runs."""
        failures = np.where(self.ok, self.n_failures, np.nan)[()]
        return failures, failures / self.n

    def _columns(self) -> dict[str, PerSeries]:
        return {"n": self.n, "n_failures": self.n_failures} | super()._columns()


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class KnownShapeFit(LifetimeFit):
    """A Weibull of which only the scale is fitted. With no failure it still has a bound."""

    # ln Σ hours^shape
    _log_exposure: PerSeries

    @property
    def ageing_p_value(self) -> PerSeries:
        return plain(np.where(self.ok, self._standard()[0] <= 1, np.nan))

    @property
    def _n_estimated(self) -> int:
        return 1

    @np.errstate(all="ignore")
    def _log_scale_bounds(self, level: float) -> Floats:
        shape, log_scale = self._standard()
        fitted = log_scale - np.log(_pivots.count_bounds(*self._failures(), level))[::-1] / shape
        # At the bound, the chance exp(-Σ (t / scale)^shape) of no failure is one tail's.
        least = (self._log_exposure - np.log(-np.log((1 - level) / 2))) / shape
        return np.where(self.ok, fitted, [least, np.where(np.isnan(least), np.nan, np.inf)])

    def _edge(
        self, level: float, points: int = 48, reach: Floats | float = 1
    ) -> Iterator[Distribution]:
        shape, log_scale = self._standard()
        for end in self._log_scale_bounds(level):
            # Without a failure there is a bound, but no estimate to start from.
            moved = np.where(reach == 1, end, log_scale + reach * (end - log_scale))
            yield Standard(WEIBULL, shape, moved)

    _hazard_bounds = Intervals._hazard_bounds


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ExponentialFit(KnownShapeFit, Exponential):
    model = "exponential"
    parameter_names = ("rate",)

    def _interval(self, parameter: str, level: float) -> Interval:
        return as_interval(np.exp(-self._log_scale_bounds(level))[::-1])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ShapeScaleFit(LifetimeFit):
    """A fit of two parameters. Its private fields are those of `Estimate`."""

    _level: PerSeries
    _pivot: PerSeries
    _shape_information: PerSeries
    _level_information: PerSeries

    def _peak(self) -> tuple[Floats, Floats]:
        """Gives shape and ln(scale) at the maximum of the likelihood."""
        return self._standard()

    def _shape_ratios(self, level: float) -> Floats:
        information = np.asarray(self._shape_information)
        return _pivots.shape_bounds(self._family, information, *self._failures(), level)

    def _level_errors(self, level: float) -> Floats:
        information = np.asarray(self._level_information)
        return _pivots.level_bounds(self._family, information, *self._failures(), level)

    def _best_level(self, ratio: Floats | float) -> Floats:
        return self._level - self._pivot * (ratio - 1)

    def _moved(self, ratio: Floats | float, error: Floats | float) -> tuple[Floats, Floats]:
        """Gives shape and ln(scale), were the shape off by `ratio` and the level by `error`."""
        shape, log_scale = self._peak()
        level = self._best_level(ratio) + error
        centre = log_scale - self._family.log_scale(shape, self._level)
        return shape * ratio, centre + self._family.log_scale(shape * ratio, level)

    def _ellipse(
        self, level: float, points: int, reach: Floats | float = 1, centre: Floats | float = 1
    ) -> Iterator[tuple[Floats, Floats]]:
        """Gives shape and ln(scale) around four quarter ellipses, through the two errors' bounds.

        A `reach` below 1 shrinks them towards the shape that is `centre` times the estimate.
        """
        ratios, errors = self._shape_ratios(level), self._level_errors(level)
        for turn in np.arange(points) * (2 * np.pi / points):
            across, up = np.cos(turn), np.sin(turn)
            ratio = 1 + reach * abs(across) * (ratios[int(across > 0)] - 1)
            yield self._moved(
                ratio + (1 - reach) * (centre - 1), reach * abs(up) * errors[int(up > 0)]
            )

    def _edge(
        self, level: float, points: int = 48, reach: Floats | float = 1
    ) -> Iterator[Distribution]:
        # The shape's estimate is biased. At the level 0 one bound is its median, and the other 1.
        median = np.prod(self._shape_ratios(0), axis=0)
        ellipse = self._ellipse(level, points, reach, median)
        return (Standard(self._family, *point) for point in ellipse)

    def _hazard_bounds(self, within: ArrayLike, running: ArrayLike, level: float) -> Floats:
        ahead = self._ahead(within, running)

        def at(ratio: Floats | float, error: Floats | float) -> Floats:
            return np.log(added_hazard(self._family, *self._moved(ratio, error), *ahead))

        by_shape = np.array([at(ratio, 0) for ratio in self._shape_ratios(level)])
        by_level = np.array([at(1, error) for error in self._level_errors(level)])
        centre = np.log(added_hazard(self._family, *self._peak(), *ahead))
        return np.exp(_pivots.combine(centre, by_shape, by_level))

    def _log_scale_bounds(self, level: float) -> Floats:
        shape, log_scale = self._peak()
        ratios, errors = self._shape_ratios(level), self._level_errors(level)
        return log_scale + _pivots.scale_bounds(self._pivot + self._level, ratios, errors) / shape

    @np.errstate(all="ignore")
    def _interval(self, parameter: str, level: float) -> Interval:
        if parameter in ("scale", "mu"):
            bounds = self._log_scale_bounds(level)
            return as_interval(bounds if parameter == "mu" else np.exp(bounds))
        bounds = self._peak()[0] * self._shape_ratios(level)
        return as_interval(1 / bounds[::-1] if parameter == "sigma" else bounds)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class WeibullFit(ShapeScaleFit, Weibull):
    model = "weibull"
    parameter_names = ("shape", "scale")

    @property
    @np.errstate(all="ignore")
    def ageing_p_value(self) -> PerSeries:
        information = np.asarray(self._shape_information)
        return plain(_pivots.ageing(self._family, self._peak()[0], information, *self._failures()))

    def _best_level(self, ratio: Floats | float) -> Floats:
        # With late entry Σ (t^b - entry^b) vanishes like b, so the level follows -ln b.
        bend = np.minimum(self._shape_information / self._level_information - 1, 0)
        return super()._best_level(ratio) - bend * (ratio - 1 - np.log(ratio))

    @property
    def phase(self) -> PerSeries:
        """Gives, by the shape's 90% interval, "run-in" below 1, "ageing" above, else "normal".

        It is empty for a series without a fit.
        """
        lower, upper = self.interval("shape")
        choice = np.where(self.ok, 2 + np.greater(lower, 1) - np.less(upper, 1), 0)
        return np.array(["", "run-in", "normal", "ageing"], dtype=object)[choice]

    def _columns(self) -> dict[str, PerSeries]:
        return super()._columns() | {"phase": self.phase}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FixedShapeFit(KnownShapeFit, WeibullFit):
    """A Weibull whose shape was given. Its intervals take that shape to be true."""

    model = "weibull_fixed_shape"

    @np.errstate(over="ignore")
    def _interval(self, parameter: str, level: float) -> Interval:
        if parameter == "shape":
            return Interval(self.shape, self.shape)
        return as_interval(np.exp(self._log_scale_bounds(level)))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RivalFit(ShapeScaleFit):
    """A fit of another family than the Weibull, which keeps the Weibull's evidence of ageing."""

    _ageing_p_value: PerSeries

    @property
    def ageing_p_value(self) -> PerSeries:
        return self._ageing_p_value


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LognormalFit(RivalFit, Lognormal):
    model = "lognormal"
    parameter_names = ("mu", "sigma")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GammaFit(RivalFit, Gamma):
    model = "gamma"
    parameter_names = ("shape", "scale")

    def _log_scale_bounds(self, level: float) -> Floats:
        by_shape = self._moved(self._shape_ratios(level), 0)[1]
        by_level = self._moved(1, self._level_errors(level))[1]
        return _pivots.combine(self._standard()[1], by_shape, by_level)
