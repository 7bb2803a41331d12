"""Maximum-likelihood fits of one distribution to each series."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels._batch import INVALID, NO_MAXIMUM, NOT_CONVERGED, OK, TOO_FEW, Batch, Floats, vector
from relmodels._labels import aligns_rows
from relmodels._runs import Runs, read_flags, read_runs
from relmodels.lifetime._families import GAMMA, LOGNORMAL, WEIBULL, Family
from relmodels.lifetime._fits import (
    ExponentialFit,
    FixedShapeFit,
    GammaFit,
    LifetimeFit,
    LognormalFit,
    WeibullFit,
)
from relmodels.lifetime._solvers.known_shape import solve_known_shape
from relmodels.lifetime._solvers.likelihood import censor_failed_starts, solve
from relmodels.lifetime._solvers.profile import Estimate, solve_one_weibull, solve_weibull

# The fields that a fit of two parameters takes over from its `Estimate`.
_KEPT = ("log_likelihood", "_level", "_pivot", "_shape_information", "_level_information")


@aligns_rows
@np.errstate(all="ignore")
def fit_exponential(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    failed_by: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> ExponentialFit:
    """Fits rate = failures / hours observed. The arguments are those of `fit_weibull`.

    With no failure the status is "no_failures": the rate is NaN, and its interval starts at 0.
    """
    batch, runs = read_runs(hours, failed, by, entry, counts, failed_by)
    log_scale, common = _fit_scale(batch, runs, np.ones(batch.size))
    rate = runs.n_failures / runs.exposure if failed_by is None else np.exp(-log_scale)
    return ExponentialFit(**common, rate=batch.estimate(rate))


@aligns_rows
def fit_weibull(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    failed_by: ArrayLike | None = None,
    by: ArrayLike | None = None,
    shape: ArrayLike | None = None,
) -> WeibullFit:
    """Fit R(t) = exp(-(t / scale)^shape) by maximum likelihood.

    hours      each run's age at its end.
    failed     whether it ended in failure (the default), or is right-censored.
    entry      its age when observation began (left truncation).
    counts     how many runs each row stands for.
    failed_by  for failures known only to lie between `hours` and this age.
    by         a label for each row: every series is fitted, and the results are arrays.
    shape      a shape known from elsewhere, as in Weibayes. Only the scale is then fitted, and a
               series with no failure gets a lower bound on it.

    A failure at zero hours counts as one that came before the series' next earliest failure.
    """
    options = (entry, counts, failed_by, by, shape)
    if all(option is None for option in options) and (fit := _plain_weibull(hours, failed)):
        return fit
    batch, runs = read_runs(hours, failed, by, entry, counts, failed_by)
    if shape is None:
        return weibull_of(batch, runs)
    known = batch.constant("shape", shape)
    batch.fail(known == 0, INVALID, "shape must be above 0")
    log_scale, common = _fit_scale(batch, runs, known)
    zeros = batch.estimate(np.zeros(batch.size))
    return FixedShapeFit(
        **common,
        shape=batch.out(np.where(known > 0, known, np.nan)),
        scale=batch.estimate(np.exp(log_scale)),
        _level=zeros,
        _pivot=zeros,
        _shape_information=zeros + np.inf,
        _level_information=zeros + runs.tally(batch)["n_failures"],
    )


def _plain_weibull(hours: ArrayLike, failed: ArrayLike | None) -> WeibullFit | None:
    """Takes the short way for the commonest call. None sends the runs the long way."""
    time = vector("hours", hours)
    flags = read_flags(Batch(None, len(time)), failed, len(time))
    if (solution := solve_one_weibull(time, flags)) is None:
        return None
    return WeibullFit(
        series=None,
        status=OK,
        reason="",
        n=len(time),
        n_failures=int(solution.level_information),
        shape=float(solution.shape),
        scale=float(np.exp(solution.log_scale)),
        **{name: float(getattr(solution, name.lstrip("_"))) for name in _KEPT},
    )


def _fit_scale(batch: Batch, runs: Runs, shape: Floats) -> tuple[Floats, dict[str, Any]]:
    """ln(scale), and the fields that all fits of a known shape have."""
    log_scale, log_likelihood, log_exposure = solve_known_shape(batch, runs, shape)
    return log_scale, {
        **batch.outcome(),
        **runs.tally(batch),
        "log_likelihood": batch.estimate(log_likelihood),
        "_log_exposure": batch.out(log_exposure),
    }


def weibull_of(batch: Batch, runs: Runs) -> WeibullFit:
    shape, log_scale, common = _fit(WEIBULL, batch, runs)
    return WeibullFit(**common, shape=batch.out(shape), scale=batch.out(np.exp(log_scale)))


def weibull_beside(batch: Batch, runs: Runs) -> WeibullFit:
    """Gives a single Weibull to compare a model with: always a batch, so that it cannot raise."""
    other = Batch(np.arange(batch.size), batch.size)
    other.ok &= batch.ok
    return weibull_of(other, runs)


@aligns_rows
def fit_lognormal(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    failed_by: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> LognormalFit:
    """Fit ln(hours) ~ Normal(mu, sigma). The arguments are those of `fit_weibull`."""
    batch, runs = read_runs(hours, failed, by, entry, counts, failed_by)
    shape, log_scale, common = _fit(LOGNORMAL, batch, runs)
    return LognormalFit(**common, mu=batch.out(log_scale), sigma=batch.out(1 / shape))


@aligns_rows
def fit_gamma(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    failed_by: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> GammaFit:
    """Fit a gamma distribution's shape and scale. The arguments are those of `fit_weibull`."""
    batch, runs = read_runs(hours, failed, by, entry, counts, failed_by)
    shape, log_scale, common = _fit(GAMMA, batch, runs)
    return GammaFit(**common, shape=batch.out(shape), scale=batch.out(np.exp(log_scale)))


# The exponential comes first, as it fits whatever any family does.
FITTERS: dict[str, Callable[..., LifetimeFit]] = {
    "exponential": fit_exponential,
    "weibull": fit_weibull,
    "lognormal": fit_lognormal,
    "gamma": fit_gamma,
}


def _fit(family: Family, batch: Batch, runs: Runs) -> tuple[Floats, Floats, dict[str, Any]]:
    """Shape, ln(scale), and the fields that all two-parameter fits have."""
    batch.fail(
        runs.n_failures == 0,
        TOO_FEW,
        "failed marks no failure, and a fit needs one. For a bound, use fit_exponential, or give "
        "fit_weibull a shape",
    )
    batch.fail(runs.n <= 1, TOO_FEW, "hours holds one run, and two parameters need at least two")
    runs = censor_failed_starts(runs)
    upper = runs.hours if runs.failed_by is None else runs.failed_by
    outlasted = runs.failed & (upper < runs.segments.spread(runs.segments.max(runs.hours)))
    batch.fail(
        ~runs.segments.any(outlasted),
        NO_MAXIMUM,
        "no maximum exists: no run in hours outlasts the earliest failure, so the likelihood "
        "keeps rising as the spread shrinks. Fit an exponential instead",
    )
    closed = batch.ok & (family is WEIBULL)
    if runs.failed_by is not None:
        closed &= ~runs.segments.any(runs.failed_by > runs.hours)
    table = np.full((len(Estimate._fields), batch.size), np.nan)
    if closed.any():
        table[:, closed] = solve_weibull(
            runs if closed.all() else runs.take(np.flatnonzero(closed))
        )
    single = None if family is WEIBULL else weibull_beside(batch, runs)
    if (general := batch.ok & ~closed).any():
        start = None if single is None else np.array(single._standard())[:, general]
        table[:, general] = solve(family, runs.take(np.flatnonzero(general)), start)
    estimate = Estimate(*table)
    batch.fail(
        (estimate.unbounded == 1) | (np.abs(estimate.log_scale) > 700),
        NO_MAXIMUM,
        "no maximum exists: the likelihood of these hours keeps rising towards an extreme shape. "
        "Fit an exponential instead",
    )
    batch.fail(
        estimate.converged != 1, NOT_CONVERGED, "the search found no maximum for these hours"
    )
    table[:, ~batch.ok] = np.nan
    common = {
        **batch.outcome(),
        **runs.tally(batch),
        **{name: batch.out(getattr(estimate, name.lstrip("_"))) for name in _KEPT},
    }
    if single is not None:
        # Where no Weibull fits, nothing speaks for ageing.
        evidence = np.nan_to_num(single.ageing_p_value, nan=1)
        common["_ageing_p_value"] = batch.estimate(evidence)
    return estimate.shape, estimate.log_scale, common
