"""Two mixed Weibulls by maximum likelihood.

The likelihood has several peaks, and is infinite wherever a component sits on one failure. So
Newton's method climbs from a fixed set of starts, and the highest sound peak is the fit.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._batch import NO_MAXIMUM, TOO_FEW, Batch, Bools, Floats
from relmodels._labels import aligns_rows
from relmodels._newton import Maximum, maximise
from relmodels._runs import Runs, read_runs
from relmodels._segments import order_within
from relmodels.lifetime._empirical import risk_sets
from relmodels.lifetime._fitting import weibull_beside
from relmodels.lifetime._mixture.fit import MixedWeibullFit, mixture_result
from relmodels.lifetime._mixture.terms import evaluate
from relmodels.lifetime._solvers.likelihood import censor_failed_starts, midpoints, split_terms
from relmodels.lifetime._solvers.profile import solve_weibull

# Each start gives one component the failures between two quantiles, and the other all the rest.
_STARTS = np.array([
    (0, 0.1), (0, 0.25), (0, 0.5), (0, 0.75), (0, 0.9), (0, 1),
    (0.1, 0.3), (0.3, 0.5), (0.5, 0.7), (0.7, 0.9), (0.2, 0.8),
])  # fmt: skip
# A component has collapsed if its shape reaches the larger of these: a number, and a multiple of
# the single Weibull's shape. So has one that stands for fewer runs than the last.
_STEEPEST, _STEEPEST_RATIO, _LEAST_RUNS = 50.0, 10.0, 2.5


@aligns_rows
def fit_mixed_weibull(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    failed_by: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> MixedWeibullFit:
    """Fit R = w R₁ + (1 - w) R₂. The arguments are those of `fit_weibull`.

    The result is deterministic. A series needs eight failures, at five or more distinct times.
    """
    return mixture_of(*read_runs(hours, failed, by, entry, counts, failed_by))


@np.errstate(all="ignore")
def mixture_of(batch: Batch, runs: Runs) -> MixedWeibullFit:
    single = weibull_beside(batch, runs)
    batch.fail(
        (runs.n_failures < 8) | (risk_sets(runs.at_latest())[0].lengths < 5),
        TOO_FEW,
        "hours must hold eight failures at five or more distinct times, for five parameters",
    )
    batch.fail(~single.ok, NO_MAXIMUM, "hours does not determine even one Weibull")
    point, errors = np.full((batch.size, 5), np.nan), np.full((batch.size, 5, 5), np.nan)
    log_likelihood = np.full(batch.size, np.nan)
    if len(chosen := np.flatnonzero(batch.ok)):
        point[chosen], errors[chosen], log_likelihood[chosen] = _search(
            censor_failed_starts(runs.take(chosen)), single.shape[chosen]
        )
    batch.fail(
        ~(log_likelihood > single.log_likelihood),
        NO_MAXIMUM,
        "hours does not determine two components: at every peak of the likelihood one of them "
        "collapses, or they merge. Fit a single Weibull instead",
    )
    return mixture_result(
        batch,
        runs,
        point,
        errors=errors,
        log_likelihood=log_likelihood,
        weibull_log_likelihood=single.log_likelihood,
    )


def _search(runs: Runs, single_shape: Floats) -> tuple[Floats, Floats, Floats]:
    """Gives each series' best point, its errors and its log-likelihood (-inf if none)."""
    size = runs.segments.size
    # Logarithms of time are multiplied by the single shape, so all series climb on one scale.
    terms = [
        rows._replace(x=rows.x * rows.segments.spread(single_shape))
        for rows in split_terms(runs, np.zeros(size))
    ]
    series = np.tile(np.arange(size), len(_STARTS))
    unit = single_shape[series, None]
    steepest = np.log(np.maximum(_STEEPEST / unit, _STEEPEST_RATIO))
    start = _starts(midpoints(runs))
    start[:, 1::2] = np.minimum(start[:, 1::2] - np.log(unit), steepest - 1)
    start[:, 2::2] *= unit
    lower, upper = start - 40, start + 40
    upper[:, 0] = special.logit(1 - 1 / runs.n)[series]
    lower[:, 0], lower[:, 1::2], upper[:, 1::2] = -upper[:, 0], -4, steepest
    peaks = maximise(
        lambda point, which: evaluate(terms, point, series[which]),
        start,
        lower,
        upper,
        longest_step=1.0,
        tolerance=1e-9,
    )
    smaller = special.expit(-np.abs(peaks.point[:, 0])) * runs.n[series]
    inside = ((peaks.point > lower) & (peaks.point < upper)).all(axis=1)
    errors = _errors(peaks, peaks.converged & inside & (smaller >= _LEAST_RUNS))
    # In grouped data a component can shrink within one interval, where the likelihood is flat.
    value = np.where((np.linalg.norm(errors, axis=2) < 20).all(axis=1), peaks.value, -np.inf)
    best = value.reshape(-1, size).argmax(axis=0) * size + np.arange(size)

    point, errors, exact = peaks.point[best], errors[best], terms[0]
    point[:, 1::2] += np.log(unit[best])
    point[:, 2::2] /= unit[best]
    errors[:, 2::2] /= unit[best, None]
    swap = point[:, 2] > point[:, 4]
    point[swap], errors[swap] = point[swap][:, [0, 3, 4, 1, 2]], errors[swap][:, [0, 3, 4, 1, 2]]
    point[swap, 0] *= -1
    errors[swap, 0] *= -1
    jacobian = exact.sum(exact.segments.spread(np.log(single_shape))) - (
        exact.sum(exact.x) / single_shape
    )
    return point, errors, value[best] + jacobian


def _errors(peaks: Maximum, sound: Bools) -> Floats:
    """Gives a root of the covariance, or NaN where the point is no strict maximum."""
    errors = np.full(peaks.hessian.shape, np.nan)
    curvatures, axes = np.linalg.eigh(-peaks.hessian[sound])
    inverse = np.where(curvatures > 0, 1 / curvatures, np.nan)
    errors[sound] = axes * np.sqrt(inverse[:, None, :])
    return errors


def _starts(runs: Runs) -> Floats:
    """Fits a Weibull to either part of the runs, for each of `_STARTS` and each series."""
    order = order_within(runs.segments.index, runs.hours)
    segments, hours, failed = runs.segments, runs.hours[order], runs.failed[order]
    weights = runs.weights[order]
    width = weights * failed / segments.spread(runs.n_failures)
    reached = segments.cumsum(width)
    starts = []
    for low, high in _STARTS:
        overlap = np.clip(reached, low, high) - np.clip(reached - width, low, high)
        # Each part keeps a trace of the other's failures, so that neither is empty or one point.
        inner = np.where(failed, np.clip(overlap / width, 1e-4, 1 - 1e-4), 0)
        parts = [
            replace(runs, hours=hours, failed=failed, entry=None, counts=weights * share)
            for share in (inner, 1 - inner)
        ]
        one, two = (solve_weibull(part.where(part.weights > 0)) for part in parts)
        odds = np.log(parts[0].n / parts[1].n)
        starts.append([odds, np.log(one.shape), one.log_scale, np.log(two.shape), two.log_scale])
    return np.concatenate(starts, axis=1).T
