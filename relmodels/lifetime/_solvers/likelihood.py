"""The likelihood of any family under any censoring, climbed in ln(shape) and the level."""

from dataclasses import replace

import numpy as np

from relmodels._batch import Bools, Floats, Ints
from relmodels._newton import maximise
from relmodels._runs import Runs
from relmodels._segments import Segments
from relmodels.lifetime._families import Family
from relmodels.lifetime._solvers.profile import Estimate, Terms, solve_weibull

# Derivatives in the level are exact. The gamma function has none in its shape, so those are
# central differences with this step in ln(shape).
_STEP = 2e-4


def censor_failed_starts(runs: Runs) -> Runs:
    """Read a failure at zero hours as one that came before the series' next earliest failure.

    A density at zero is 0 or infinite. The probability of this interval is finite for every
    family, does not depend on the unit of time, and pulls the shape down only gently.
    """
    upper = runs.hours if runs.failed_by is None else runs.failed_by
    at_zero = runs.failed & (upper == 0)
    if not at_zero.any():
        return runs
    positive = np.where(upper > 0, upper, np.inf)
    bound = runs.segments.min(np.where(runs.failed, positive, np.inf))
    bound = np.where(bound < np.inf, bound, runs.segments.min(positive))
    return replace(runs, failed_by=np.where(at_zero, runs.segments.spread(bound), upper))


def midpoints(runs: Runs) -> Runs:
    """Gives the runs with each failure placed in the middle of its interval."""
    if runs.failed_by is None:
        return runs
    return replace(runs, hours=(runs.hours + runs.failed_by) / 2, failed_by=None)


@np.errstate(all="ignore")
def solve(family: Family, runs: Runs, weibull: Floats | None = None) -> Estimate:
    """Every series must have a failure, and no failure may be exactly at zero hours.

    `weibull` holds the shape and ln(scale) of a Weibull fit to start from, or NaN.
    """
    rough = midpoints(runs)
    centre = rough.total(np.log(np.where(rough.failed, rough.hours, 1))) / rough.n_failures
    exact, tails, spans = split_terms(runs, centre)

    def objective(point: Floats, which: Ints) -> tuple[Floats, Floats, Floats]:
        terms = exact.take(which), tails.take(which), spans.take(which)
        low, mid, high = (
            _evaluate(family, np.exp(point[:, 0] + step), point[:, 1], order, *terms)
            for step, order in ((-_STEP, 1), (0, 2), (_STEP, 1))
        )
        slope, cross = (high - low) / (2 * _STEP)
        bend = (high[0] - 2 * mid[0] + low[0]) / _STEP**2
        hessian = np.array([[bend, cross], [cross, mid[2]]]).transpose(2, 0, 1)
        return mid[0], np.column_stack([slope, mid[1]]), hessian

    least = np.log(family.least_shape)
    best = maximise(
        objective,
        _start(family, rough, centre, weibull),
        np.array([least, -np.inf]),
        np.array([60, np.inf]),
        longest_step=np.array([1.0, 3.0]),
    )
    shape, level = np.exp(best.point[:, 0]), best.point[:, 1]
    (bend, cross), (_, level_bend) = best.hessian.transpose(1, 2, 0)
    shape_information = cross**2 / level_bend - bend
    # A likelihood that flattens towards a limit passes for a maximum, but has no curvature.
    flat = best.converged & ~((shape_information > 1e-4) & (level_bend < 0))
    return Estimate(
        shape=shape,
        log_scale=centre + family.log_scale(shape, level),
        log_likelihood=best.value - exact.sum(exact.x + exact.segments.spread(centre)),
        level=level,
        pivot=cross / level_bend,
        shape_information=shape_information,
        level_information=-level_bend,
        converged=best.converged,
        unbounded=flat | (best.point[:, 0] < least + np.where(best.converged, 0.1, 3)),
    )


def _start(family: Family, runs: Runs, centre: Floats, weibull: Floats | None) -> Floats:
    """Gives the member of the family that meets the Weibull fit at the centre."""
    if weibull is None:
        fit = solve_weibull(runs)
        weibull = np.where(fit.converged & ~fit.unbounded, [fit.shape, fit.log_scale], np.nan)
    usable = weibull[0] > 0.1
    shape = family.like_weibull(np.where(usable, weibull[0], 1))
    constant = np.log(runs.n_failures / runs.exposure) + centre
    hazard = np.exp(np.where(usable, weibull[0] * (centre - weibull[1]), constant))
    y = family.inverse(hazard, shape) + family.log_scale(shape, np.zeros_like(shape))
    level = np.nan_to_num(y * family.steepness(shape), nan=0, posinf=0, neginf=0)
    return np.column_stack([np.log(shape), level])


def split_terms(runs: Runs, centre: Floats) -> tuple[Terms, Terms, Terms]:
    """Parts exact failures, survival to an age (less an entry), and failures in an interval."""
    segments, weights = runs.segments, runs.weights
    shift = segments.spread(centre)
    x = np.log(runs.hours) - shift
    upper = x if runs.failed_by is None else np.log(runs.failed_by) - shift

    def chosen(keep: Bools, values: Floats) -> Terms:
        counts = None if runs.counts is None else weights[keep]
        return Terms(segments.where(keep), values[..., keep], counts)

    survived = ~runs.failed & (runs.hours > 0)
    tails = chosen(survived, x)
    if runs.entry is not None:
        keep = np.column_stack([survived, runs.entry > 0])
        ages = np.column_stack([x, np.log(runs.entry) - shift])[keep]
        lengths = segments.sum(keep.T).sum(axis=0).astype(np.intp)
        tails = Terms(Segments(lengths), ages, np.column_stack([weights, -weights])[keep])
    spanned = upper > x
    return chosen(runs.failed & ~spanned, x), tails, chosen(spanned, np.array([x, upper]))


def _evaluate(family: Family, shape: Floats, level: Floats, order: int, *kinds: Terms) -> Floats:
    """Gives each series' log-likelihood, and so many of its derivatives in the level."""
    log_scale = family.log_scale(shape, level)
    total = np.zeros((order + 1, len(shape)))
    for terms, formula in zip(kinds, (_exact, _survived, _spanned), strict=True):
        if terms.x.size:
            y = terms.x - terms.segments.spread(log_scale)
            terms_at = formula(family, y, terms.segments.spread(shape))
            total += [terms.sum(values) for values in terms_at[: order + 1]]
    return total / family.steepness(shape) ** np.arange(order + 1)[:, None]


def _exact(family: Family, y: Floats, shape: Floats) -> tuple[Floats, ...]:
    return family.log_density(y, shape), *family.density_slopes(y, shape)


def _survived(family: Family, y: Floats, shape: Floats) -> tuple[Floats, ...]:
    cumulative = family.cumulative_hazard(y, shape)
    hazard = np.exp(family.log_density(y, shape) + cumulative)
    return -cumulative, -hazard, -hazard * (family.density_slopes(y, shape)[0] + hazard)


def _spanned(family: Family, y: Floats, shape: Floats) -> tuple[Floats, ...]:
    before, after = family.cumulative_hazard(y, shape)
    log_probability = np.log(-np.expm1(before - after)) - before
    density = np.exp(family.log_density(y, shape) - log_probability)
    change = np.where(density > 0, density * family.density_slopes(y, shape)[0], 0)
    slope = density[1] - density[0]
    return log_probability, slope, change[1] - change[0] - slope**2
