"""Availability growth: EAF = 1/(1 + η·t^−β) (Cao, Zhong, Jiang and Shi, 2002)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, fdtrc, fdtri, stdtrit

from relmodels import _display
from relmodels._arguments import aligned, positive
from relmodels._batch import TOO_FEW, Batch, Floats, PerSeries, check_level, vector
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows, aligns_series
from relmodels._result import Fit, Interval
from relmodels._selection import Selectable
from relmodels.availability._observations import (
    CALENDAR_YEAR,
    Observations,
    is_calendar_year,
    refuse_other_scales,
)

# How far an EAF of exactly 0 or 100 is moved inward, in points.
_EDGE_PCT = 0.5
# A series with a greater age counts in days or hours, and 2024 of those is an age like any other.
_OLDEST_YEARS = 200


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PowerLawFit(Fit, Selectable):
    """The line ln ρ = ln η − β·ln t, where ρ = (100 − EAF)/EAF. A positive β is growth.

    `n_at_limit` counts the values of exactly 0 or 100. `log_likelihood` is that of ln ρ.
    """

    beta: PerSeries
    f_statistic: PerSeries
    n_at_limit: PerSeries
    _log_eta: PerSeries
    _mean_log_age: PerSeries
    _oldest: PerSeries
    _sxx: PerSeries
    _variance: PerSeries
    _position: PerSeries
    _observations: Observations

    model: ClassVar[str] = "power_law"
    parameter_names: ClassVar[tuple[str, ...]] = ("beta", "eta")

    @property
    def eta(self) -> PerSeries:
        return _exp(self._log_eta)

    @property
    def aic(self) -> PerSeries:
        # The residual variance is a third parameter.
        return super().aic + 2

    @property
    def p_value(self) -> PerSeries:
        """Gives the p-value of the F test that EAF does not depend on age."""
        return fdtrc(1, self.n - 2, self.f_statistic)

    def f_critical(self, level: float = 0.95) -> PerSeries:
        """The paper accepts the model when `f_statistic` exceeds this."""
        check_level(level)
        return fdtri(1, self.n - 2, level)

    @aligns_series
    def eaf(self, age: ArrayLike) -> PerSeries:
        """Gives EAF in percent at an age."""
        return _eaf(self._log_rho(age))

    @aligns_series
    def outage_bounds(self, age: ArrayLike, *, outages: ArrayLike, level: float = 0.9) -> Interval:
        """Gives the paper's bounds, 1/(1 + ρ·F(2m, 2m)) for m outages.

        They ignore the fit's error.
        """
        check_level(level)
        freedom = 2 * positive("outages", outages)
        margin = np.log(fdtri(freedom, freedom, (1 + level) / 2))
        log_rho = self._log_rho(age)
        return Interval(_eaf(log_rho + margin), _eaf(log_rho - margin))

    @aligns_series
    def prediction_interval(self, age: ArrayLike, level: float = 0.9) -> Interval:
        """Bounds one period's EAF, by the scatter about the line and the line's error."""
        check_level(level)
        log_rho = self._log_rho(age)
        margin = self._margin(1 + self._leverage(np.log(positive("age", age))), level)
        return Interval(_eaf(log_rho + margin), _eaf(log_rho - margin))

    def plot(
        self,
        ax: _display.Axes | None = None,
        *,
        ahead: float = 3,
        outages: float | None = None,
        level: float = 0.9,
    ) -> _display.Axes:
        """Draws EAF against age with its band and, given `outages`, the paper's bounds."""
        self._require_one()
        ax = _display.axes(ax)
        seen, observed = self._observations.of(self._position)
        age = np.linspace(seen[0], seen[-1] + ahead, 200)
        blue, orange = _display.COLOURS[:2]
        band = self.prediction_interval(age, level)
        ax.fill_between(age, *band, color=blue, alpha=0.15, lw=0, label=f"{level:.0%} prediction")
        ax.plot(age, self.eaf(age), color=blue, label=f"Power law, β = {self.beta:.3f}")
        if outages is not None:
            lower, upper = self.outage_bounds(age, outages=outages, level=level)
            label = f"{level:.0%} bounds for {outages:g} outages"
            ax.plot(age, lower, "--", color=orange, label=label)
            ax.plot(age, upper, "--", color=orange)
        ax.plot(seen, observed, "o", color="black", label="Observed")
        ax.set(xlabel="Age (years)", ylabel="EAF (%)")
        ax.legend()
        return ax

    def _log_rho(self, age: ArrayLike) -> PerSeries:
        ages = aligned("age", age, self.beta, check=positive)
        if np.any(is_calendar_year(ages) & (self._oldest <= _OLDEST_YEARS)):
            raise ArgumentError(CALENDAR_YEAR)
        return self._log_eta - self.beta * np.log(ages)

    def _leverage(self, log_age: PerSeries) -> PerSeries:
        return 1 / np.maximum(self.n, 1) + (log_age - self._mean_log_age) ** 2 / self._sxx

    def _margin(self, factor: PerSeries, level: float) -> PerSeries:
        # The quantile is slow, and a fleet has few different lengths.
        quantiles = stdtrit(np.arange(np.max(self.n, initial=0) + 1) - 2, (1 + level) / 2)
        return quantiles[self.n] * np.sqrt(self._variance * factor)

    def _interval(self, parameter: str, level: float) -> Interval:
        if parameter == "beta":
            margin = self._margin(1 / self._sxx, level)
            return Interval(self.beta - margin, self.beta + margin)
        margin = self._margin(self._leverage(0.0), level)
        return Interval(_exp(self._log_eta - margin), _exp(self._log_eta + margin))

    def _columns(self) -> dict[str, PerSeries]:
        test = {"f_statistic": self.f_statistic, "p_value": self.p_value}
        return super()._columns() | test | {"n_at_limit": self.n_at_limit}


@aligns_rows
def fit_power_law(
    age: ArrayLike, eaf_pct: ArrayLike, *, by: ArrayLike | None = None
) -> PowerLawFit:
    """Fit EAF = 1/(1 + η·age^−β) by least squares on logarithms.

    An EAF of exactly 0 or 100 has no logarithm. It is moved inward by half a point, or only
    as far as the series' nearest other value, so that the values keep their order.
    """
    ages = vector("age", age)
    values = vector("eaf_pct", eaf_pct, len(ages))
    batch = Batch(by, len(ages))
    refuse_other_scales(batch, ages, values)
    return power_law_of(batch, ages, values)


def power_law_of(batch: Batch, ages: Floats, values: Floats) -> PowerLawFit:
    good_age, good_value = np.isfinite(ages) & (ages > 0), (values >= 0) & (values <= 100)
    batch.reject(~good_age, "age must be finite and above 0")
    batch.reject(~good_value, "eaf_pct must lie between 0 and 100")
    n = np.bincount(batch.index, minlength=batch.size)
    batch.fail(n < 3, TOO_FEW, "eaf_pct needs 3 or more values to fit and test a line")

    x = np.log(np.where(good_age, ages, 1))
    values = np.where(good_value, values, 50)
    y = np.log(_off_zero(100 - values, batch) / _off_zero(values, batch))
    mean_x, dx = _centre(x, batch, n)
    mean_y, dy = _centre(y, batch, n)
    sxx = batch.sum(dx * dx)
    batch.fail(sxx == 0, TOO_FEW, "age needs 2 or more different values")
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = batch.sum(dx * dy) / sxx
        residual = batch.sum((dy - slope[batch.index] * dx) ** 2)
        variance = residual / (n - 2)
        f_statistic = np.where(slope == 0, 0, slope**2 * sxx / variance)
        log_likelihood = -n / 2 * (np.log(2 * np.pi * residual / n) + 1)
    oldest = np.zeros(batch.size)
    np.fmax.at(oldest, batch.index, ages)
    return PowerLawFit(
        **batch.outcome(),
        n=batch.out(n),
        log_likelihood=batch.estimate(log_likelihood),
        beta=batch.estimate(0.0 - slope),
        f_statistic=batch.estimate(f_statistic),
        n_at_limit=batch.out(batch.sum((values == 0) | (values == 100)).astype(int)),
        _log_eta=batch.estimate(mean_y - slope * mean_x),
        _mean_log_age=batch.estimate(mean_x),
        _oldest=batch.estimate(oldest),
        _sxx=batch.estimate(sxx),
        _variance=batch.estimate(variance),
        _position=batch.out(np.arange(batch.size)),
        _observations=Observations(batch.index, ages.copy(), values),
    )


def _off_zero(points: Floats, batch: Batch) -> Floats:
    """Gives distances from the scale's end, with 0 moved inward and 100 left its complement."""
    moved = points.copy()
    for end, distance in ((0, points), (100, 100 - points)):
        edge = np.full(batch.size, _EDGE_PCT)
        near = (distance > 0) & (distance < _EDGE_PCT)
        np.minimum.at(edge, batch.index[near], distance[near])
        moved[distance == 0] = np.abs(end - edge[batch.index[distance == 0]])
    return moved


def _centre(values: Floats, batch: Batch, n: PerSeries) -> tuple[Floats, Floats]:
    # Measured from one of its own values, a constant series has deviations of exactly 0.
    anchor = np.zeros(batch.size)
    anchor[batch.index] = values
    shifted = values - anchor[batch.index]
    mean = batch.sum(shifted) / np.maximum(n, 1)
    return anchor + mean, shifted - mean[batch.index]


def _eaf(log_rho: PerSeries) -> PerSeries:
    return 100 * expit(-log_rho)


def _exp(value: PerSeries) -> PerSeries:
    # η is ρ at age 1, which a steep line through a few late years puts beyond any float.
    with np.errstate(over="ignore"):
        return np.exp(value)
