"""What every pooled fit holds: its fleet's parameters, and what is known of each unit's factor."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels import _display
from relmodels._arguments import aligned, choice, real
from relmodels._batch import Floats, PerSeries, plain
from relmodels._errors import ArgumentError
from relmodels._labels import for_series, named_columns
from relmodels._result import Fit, Interval
from relmodels._selection import Selectable
from relmodels.lifetime._intervals import as_interval
from relmodels.lifetime._pivots import tails
from relmodels.pooled._hazards import Added, Hazard


class Fleets(NamedTuple):
    """The estimates that units share, by fleet. They are NaN for a fleet without a fit."""

    hazard: Hazard
    covariates: tuple[str, ...]
    # The covariates' values at which the hazard's parameters in a point hold.
    origins: Floats
    points: Floats
    covariances: Floats


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PooledFit(Fit, Selectable):
    """One entry per unit. `log_likelihood` is its whole fleet's, so there is no AIC."""

    n_failures: PerSeries
    _fleets: Fleets
    _fleet: PerSeries
    # The unit's weighted failures, the hazard that it has borne, and that hazard's gradient.
    _failures: PerSeries
    _exposure: PerSeries
    _slope: Floats
    # The covariates to forecast with, less their origins.
    _given: Floats

    @property
    def factor_variance(self) -> PerSeries:
        """Gives the variance of the factors within the unit's fleet. Their mean is 1."""
        return plain(np.exp(-self._point[..., -1]))

    @property
    def factor(self) -> PerSeries:
        """Gives the unit's expected factor, given its record."""
        return plain(np.divide(*self._posterior))

    @property
    @np.errstate(over="ignore")
    def parameters(self) -> dict[str, PerSeries]:
        """Gives the attributes, each band's rate and each covariate's hazard ratio."""
        shared = {
            name: plain(np.exp(self._point @ self._log_gradient(name))) for name in self._logs()
        }
        return shared | super().parameters

    @property
    def aic(self) -> PerSeries:
        return self.log_likelihood * np.nan

    def given(self, covariates: Mapping[str, ArrayLike] | _display.DataFrame) -> Self:
        """Gives the fit whose forecasts hold these covariates fixed. Until set, each is 0."""
        values = self._given.copy()
        for name, value in named_columns(covariates).items():
            if not self._fleets.covariates:
                raise ArgumentError("covariates must be empty, as none was fitted")
            column = self._fleets.covariates.index(
                choice("covariates", name, self._fleets.covariates)
            )
            numbers = real(name, for_series(name, value, self.series))
            if numbers.shape not in ((), values.shape[:-1]):
                raise ArgumentError(f"{name} must hold one value, or one for each unit")
            values[..., column] = numbers - self._fleets.origins[column]
        return replace(self, _given=values)

    def new_unit(self) -> Self:
        """Gives the fit of a unit of the same fleet that has no record yet."""
        nothing = ("n", "n_failures", "_failures", "_exposure", "_slope")
        return replace(self, **{name: 0 * getattr(self, name) for name in nothing})

    @cached_property
    def _point(self) -> Floats:
        return self._fleets.points[self._fleet]

    @cached_property
    def _posterior(self) -> tuple[Floats, Floats]:
        """Gives shape and rate of the factor's gamma distribution."""
        a = np.exp(self._point[..., -1])
        return a + self._failures, a + self._exposure

    def _logs(self) -> dict[str, int]:
        """Gives the further parameters, with the places of their logarithms in a point."""
        names = self._fleets.covariates
        return {f"{name}_ratio": i - len(names) - 1 for i, name in enumerate(names)}

    def _ahead(self, within: ArrayLike, running: ArrayLike) -> tuple[Added, Floats]:
        """Gives the shared hazard over these hours, and what the covariates multiply it by."""
        units, point, hazard = np.asarray(self._failures), self._point, self._fleets.hazard
        age = aligned("running", running, units)
        age, end, _ = np.broadcast_arrays(age, age + aligned("within", within, age, units), units)
        size = point.shape[-1] - self._given.shape[-1] - 1
        own = point.T[:size].reshape(size, *[1] * (age.ndim - units.ndim), *units.shape)
        scale = np.exp(np.sum(point[..., size:-1] * self._given, axis=-1))
        return hazard.added(own, hazard.stretches(age, end)), scale

    def _added(self, within: ArrayLike, running: ArrayLike) -> Floats:
        added, scale = self._ahead(within, running)
        return added.value * scale

    def _added_with_gradient(self, within: ArrayLike, running: ArrayLike) -> tuple[Floats, Floats]:
        """The gradient is that of its logarithm, along the last axis."""
        added, scale = self._ahead(within, running)
        gradient = np.zeros((*np.shape(added.value), self._point.shape[-1]))
        shares = added.slope / np.where(added.value > 0, added.value, 1)
        gradient[..., : len(shares)] = np.moveaxis(shares, 0, -1)
        gradient[..., len(shares) : -1] = self._given
        return added.value * scale, gradient

    def _variance(self, gradient: Floats) -> Floats:
        """Gives the variance of a quantity with this gradient in the fleet's parameters."""
        covariance = self._fleets.covariances[self._fleet]
        spread = np.einsum("...ij,...j->...i", covariance, gradient)
        return np.maximum(np.sum(spread * gradient, axis=-1), 0)

    def _with_factor(self, gradient: Floats) -> Floats:
        """Gives the gradient of ln(quantity × factor), from that of ln(quantity)."""
        shape, rate = self._posterior
        by_spread = (1 / shape - 1 / rate) / self.factor_variance
        return gradient + np.concatenate(
            [-self._slope / np.expand_dims(rate, -1), np.expand_dims(by_spread, -1)], axis=-1
        )

    def _ratios(self, gradient: Floats, level: float) -> Floats:
        """Gives bounds on (true / estimate) of a quantity times the factor.

        The factor's own spread and the error of the fleet's parameters add in quadrature.
        """
        error = np.sqrt(self._variance(self._with_factor(gradient)))
        probability, shape = tails(level, error), self._posterior[0]
        own = np.log(special.gammaincinv(shape, probability) / shape)
        margin = np.hypot(own, special.ndtri(probability) * error)
        return np.exp(np.sign(probability - 0.5) * margin)

    def _log_gradient(self, parameter: str) -> Floats:
        place = (self._logs() | {"factor_variance": -1})[parameter]
        return self._level_at_zero(place) if place >= 0 else np.eye(self._point.shape[-1])[place]

    def _level_at_zero(self, place: int) -> Floats:
        """Gives the row that turns a point into this level of the hazard at covariates of 0."""
        origins, row = self._fleets.origins, np.eye(self._point.shape[-1])[place]
        row[len(row) - len(origins) - 1 : -1] = -origins
        return row

    @np.errstate(all="ignore")
    def _interval(self, parameter: str, level: float) -> Interval:
        if parameter == "factor":
            return as_interval(self.factor * self._ratios(np.zeros_like(self._point), level))
        error = np.sqrt(self._variance(self._log_gradient(parameter)))
        ratios = np.exp(special.ndtri(tails(level, error)) * error)
        return as_interval(self.parameters[parameter] * ratios)

    def _columns(self) -> dict[str, PerSeries]:
        columns = {"n": self.n, "n_failures": self.n_failures} | super()._columns()
        del columns["aic"]
        return columns
