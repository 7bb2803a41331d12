"""Numbers of failures: a pooled rate, and the distribution of a count to come."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._arguments import non_negative
from relmodels._batch import Batch, Floats, PerSeries, check_level, plain, vector
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows, aligns_series
from relmodels._result import Interval
from relmodels.lifetime._intervals import as_interval
from relmodels.lifetime._pivots import tails
from relmodels.pooled._fit import PooledFit
from relmodels.pooled._hazards import PiecewiseHazard
from relmodels.pooled._records import EFFECT_SD, Covariates, Records, fit_fields, read_records

# A fleet's dispersion is drawn toward that of all units, with the weight of so many failures.
_PRIOR_FAILURES = 20
_MANY, _SMALL_COUNT = 1000, 50


@dataclass(frozen=True, kw_only=True, eq=False)
class FailureCount:
    """A negative binomial count, which is Poisson where the variance equals the mean."""

    mean: PerSeries
    variance: PerSeries

    def __post_init__(self) -> None:
        if np.any(np.less(self.mean, 0) | np.less(self.variance, self.mean)):
            raise ArgumentError("mean must be 0 or more, and variance at least the mean")

    def at_least(self, count: ArrayLike) -> PerSeries:
        """Gives the probability of so many failures or more."""
        return plain(_at_least(np.ceil(non_negative("count", count)), self.mean, self.variance))

    def prediction_interval(self, level: float = 0.9) -> Interval:
        """Gives whole numbers, with at most (1 - level) / 2 of the probability beyond each."""
        check_level(level)
        below = tails(level, self.mean + self.variance)
        mean, variance, below = np.broadcast_arrays(self.mean, self.variance, below)
        # Cantelli's inequality brackets each quantile, and bisection finds it.
        low = np.maximum(np.floor(mean - np.sqrt(variance * (1 - below) / below)), 0)
        high = np.ceil(mean + np.sqrt(variance * below / (1 - below)))
        if high.size > _MANY:
            _count_up(low, high, mean, variance, below)
        while (open_ := low < high).any():
            middle = (low[open_] + high[open_]) // 2
            enough = _at_least(middle + 1, mean[open_], variance[open_]) <= 1 - below[open_]
            low[open_] = np.where(enough, low[open_], middle + 1)
            high[open_] = np.where(enough, middle, high[open_])
        return as_interval(high)


@np.errstate(all="ignore")
def _count_up(low: Floats, high: Floats, mean: Floats, variance: Floats, below: Floats) -> None:
    """Close the brackets of small counts by adding up their probabilities, which is far quicker."""
    own = np.nonzero((mean > 0) & (mean < _SMALL_COUNT) & (low < high))
    excess, wanted = np.maximum(variance[own] / mean[own] - 1, 1e-9), below[own]
    ratio, first = excess / (1 + excess), mean[own] / (1 + excess)
    chance = np.exp(-mean[own] / excess * np.log1p(excess))
    total, counts, left = chance.copy(), np.zeros(len(chance)), np.arange(len(chance))
    for count in range(3 * _SMALL_COUNT):
        short = np.flatnonzero(total < wanted)
        if 2 * len(short) < len(left):
            left, chance, total, wanted = left[short], chance[short], total[short], wanted[short]
            ratio, first, short = ratio[short], first[short], np.arange(len(short))
        if not len(short):
            break
        counts[left[short]] = count + 1
        chance *= (first + count * ratio) / (count + 1)
        total += chance
    low[own], high[own] = counts, np.where(counts < 3 * _SMALL_COUNT, counts, high[own])


@np.errstate(all="ignore")
def _at_least(count: Floats, mean: PerSeries, variance: PerSeries) -> Floats:
    excess = np.maximum(np.divide(variance, mean) - 1, 1e-9)
    tail = special.betainc(count, mean / excess, excess / (1 + excess))
    return np.where(count == 0, 1 + 0 * mean, np.where(np.equal(mean, 0), 0, tail))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RateFit(PooledFit):
    """A unit fails `factor` × `rate` times an hour.

    `dispersion` is the variance of its fleet's counts over that of Poisson counts.
    """

    dispersion: PerSeries

    model = "pooled_rate"
    parameter_names = ("rate", "factor_variance", "factor")

    @property
    def rate(self) -> PerSeries:
        with np.errstate(over="ignore"):
            return plain(np.exp(self._point @ self._level_at_zero(0)))

    @aligns_series
    def failure_count(self, within: ArrayLike) -> FailureCount:
        """Gives the failures in so many hours, with the doubt in factor and fleet's rate."""
        added, gradient = self._added_with_gradient(within, 0)
        mean = added * self.factor
        relative_variance = 1 / self._posterior[0] + self._variance(self._with_factor(gradient))
        return FailureCount(
            mean=plain(mean), variance=plain(mean * (self.dispersion + mean * relative_variance))
        )

    def _logs(self) -> dict[str, int]:
        return {"rate": 0} | super()._logs()


@aligns_rows
def fit_rate(
    failures: ArrayLike,
    hours: ArrayLike,
    *,
    by: ArrayLike | None = None,
    fleet: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    covariates: Covariates | None = None,
    effect_sd: float = EFFECT_SD,
) -> RateFit:
    """Fit a rate to each period's `failures` and `hours`. The rest is as in `fit_weibull`.

    Failures that come in bursts say less about a unit than as many separate ones. So a fleet's
    periods are divided by its dispersion, as in a quasi-Poisson fit.
    """
    counts = vector("failures", failures)
    batch = Batch(by, len(counts))
    whole = np.isfinite(counts) & (counts >= 0) & (counts == np.round(counts))
    batch.reject(~whole, "failures must be whole numbers from 0")
    time = vector("hours", hours, len(counts))
    records = read_records(batch, time, counts, None, fleet, weights, covariates, effect_sd)
    dispersion = _dispersion(records)
    tempered = replace(records, weights=records.weights / dispersion[records.unit])
    fields = fit_fields(tempered, PiecewiseHazard(np.zeros(0)))
    return RateFit(**fields, dispersion=batch.estimate(dispersion))


def _dispersion(records: Records) -> Floats:
    """Gives each unit its fleet's squared scatter about the units' own rates, over Poisson's."""
    unit, fleet, weights = records.unit, records.fleet_of_unit, records.weights
    share = _shares(records)
    expected = records.total(records.failures)[unit] * share
    seen = np.bincount(fleet, records.total(weights * (records.failures - expected) ** 2))
    # Given a unit's total, Poisson counts are multinomial.
    due = np.bincount(fleet, records.total(weights * expected * (1 - share)))
    overall = (seen.sum() + _PRIOR_FAILURES) / (due.sum() + _PRIOR_FAILURES)
    return np.maximum((seen + _PRIOR_FAILURES * overall) / (due + _PRIOR_FAILURES), 1)[fleet]


def _shares(records: Records) -> Floats:
    """Each period's expected share of its unit's failures: what covariates explain is no burst."""

    def shares(hours: Floats) -> Floats:
        return hours / np.maximum(records.total(hours), 1e-300)[records.unit]

    share = shares(records.hours)
    if not records.covariates.size:
        return share
    x, totals = records.covariates / records.ranges[:, None], records.total(records.failures)
    effects, precision = np.zeros(len(x)), np.eye(len(x)) / records.effect_sd**2
    # Newton's method on the multinomial likelihood. The dispersion needs only a rough answer.
    for _ in range(20):
        expected = x * (totals[records.unit] * share)
        sums = np.array([records.total(row) for row in expected])
        information = expected @ x.T - sums / np.maximum(totals, 1) @ sums.T + precision
        score = x @ records.failures - sums.sum(axis=1) - precision @ effects
        step = np.linalg.solve(information, score)
        if step @ score < 0.1:
            break
        effects += step / max(np.abs(step).max() / 1.5, 1)
        share = shares(records.hours * np.exp(effects @ x))
    return share
