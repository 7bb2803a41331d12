"""A smooth test of a fitted hazard, valid under right censoring and left truncation.

On the scale u = H(t) of a correct model, failures come at rate 1 per unit of time at risk. The
test counts failures and time at risk in narrow bins of u, and asks by a score test whether a
quadratic trend in the rate remains once the directions that the fit was free to move in are
projected out. Without that projection, fitted parameters would make it far too lenient.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._batch import TOO_FEW, Floats, PerSeries
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows
from relmodels._runs import Runs, read_runs
from relmodels._selection import Selectable
from relmodels.lifetime._families import Family
from relmodels.lifetime._fits import LifetimeFit

_BINS = 20
_LEAST_FAILURES = 5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GoodnessOfFit(Selectable):
    """A small `p_value` speaks against the model.

    `distance` is the largest gap between the observed and the expected number of failures up to
    any age (on a grid of 20), as a share of all failures.
    """

    distance: PerSeries
    statistic: PerSeries
    p_value: PerSeries

    def _columns(self) -> dict[str, PerSeries]:
        return {"distance": self.distance, "statistic": self.statistic, "p_value": self.p_value}


@aligns_rows
@np.errstate(all="ignore")
def goodness_of_fit(
    fit: LifetimeFit,
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> GoodnessOfFit:
    """Test `fit` against the runs that it was fitted to. A series needs five failures."""
    if not isinstance(fit, LifetimeFit):
        raise ArgumentError("fit must be an exponential, Weibull, lognormal or gamma fit")
    batch, runs = read_runs(hours, failed, by, entry, counts)
    if not np.array_equal(np.asarray(fit.series), np.asarray(batch.labels)):
        raise ArgumentError("by must hold the labels that fit was made with")
    batch.fail(~np.atleast_1d(fit.ok), TOO_FEW, "fit has no estimate for this series")
    reason = f"failed marks fewer than {_LEAST_FAILURES} failures: too few for a test"
    batch.fail(runs.n_failures < _LEAST_FAILURES, TOO_FEW, reason)
    chosen = np.flatnonzero(batch.ok)
    shape, log_scale = (np.atleast_1d(values)[chosen] for values in fit._standard())
    observed, expected, middle = _bin(fit._family, runs.take(chosen), shape, log_scale)
    free = _hazard_scores(fit._family, middle, shape[:, None])[: fit._n_estimated]
    trend = np.broadcast_to(np.linspace(-1, 1, _BINS), middle.shape)
    scores, usable = _orthogonal_scores([*free, trend, trend**2], observed, expected)

    statistic, degrees, distance = np.full((3, batch.size), np.nan)
    statistic[chosen], degrees[chosen] = (scores[-2:] ** 2).sum(axis=0), usable[-2:].sum(axis=0)
    distance[chosen] = np.abs((observed - expected).cumsum(axis=1)).max(axis=1)
    # In the manner of Bartlett's correction. Without it, five failures would reject a true model
    # twice as often as stated; the constant comes from simulating all four families.
    statistic /= 1 + 1.2 / runs.n_failures
    batch.fail(~(degrees > 0), TOO_FEW, "hours spans too narrow a range of ages for a test")
    return GoodnessOfFit(
        **batch.outcome(),
        distance=batch.estimate(distance / runs.n_failures),
        statistic=batch.estimate(statistic),
        p_value=batch.estimate(special.chdtrc(degrees, statistic)),
    )


def _bin(
    family: Family, runs: Runs, shape: Floats, log_scale: Floats
) -> tuple[Floats, Floats, Floats]:
    """Gives failures, time at risk and the middle u of each series' bins."""
    segments, weights = runs.segments, runs.weights
    shapes, log_scales = segments.spread(shape), segments.spread(log_scale)
    ends = family.cumulative_hazard(np.log(runs.hours) - log_scales, shapes)
    ages = [(segments, ends, weights)]
    first = np.zeros(segments.size)
    if runs.entry is not None:
        # A run that was seen from new takes nothing away.
        late = runs.entry > 0
        y = np.log(runs.entry[late]) - log_scales[late]
        entries, own = family.cumulative_hazard(y, shapes[late]), segments.where(late)
        ages.append((own, entries, -weights[late]))
        first = np.where(own.lengths < segments.lengths, 0, own.min(entries))
    # Bins are even in 1 - exp(-u / mean u), up to the oldest run: failures fill them evenly.
    unit = runs.total(ends * runs.failed) / runs.n_failures - first
    width = -np.expm1((first - segments.max(ends)) / unit) / _BINS
    grid = first[:, None] - unit[:, None] * np.log1p(-width[:, None] * np.arange(0, _BINS, 0.5))
    edges = grid[:, ::2]

    def tally(cell: np.ndarray, values: Floats) -> Floats:
        return np.bincount(cell, values, edges.size).astype(np.float64).reshape(edges.shape)

    observed, expected = np.zeros((2, *edges.shape))
    for own, u, signed in ages:
        place = -np.expm1((own.spread(first) - u) / own.spread(unit))
        place = np.clip(np.nan_to_num(place / own.spread(width)), 0, _BINS - 1)
        cell = own.index * _BINS + place.astype(np.intp)
        beyond = tally(cell, signed)[:, :0:-1].cumsum(axis=1)[:, ::-1]
        expected += tally(cell, signed * (u - edges.ravel()[cell]))
        expected[:, :-1] += beyond * np.diff(edges, axis=1)
        if u is ends:
            observed = tally(cell, weights * runs.failed)
    return observed, np.maximum(expected, 0), grid[:, 1::2]


def _hazard_scores(family: Family, u: Floats, shape: Floats) -> list[Floats]:
    """Gives the derivatives of ln(hazard) in the scale and in the shape, up to constant factors."""
    y = family.inverse(u, shape)
    log_hazard = family.log_density(y, shape) + u
    by_scale = family.density_slopes(y, shape)[0] + np.exp(log_hazard)
    return [by_scale, (family.log_hazard(y, shape * (1 + 1e-6)) - log_hazard) * 1e6]


def _orthogonal_scores(
    directions: list[Floats], observed: Floats, expected: Floats
) -> tuple[Floats, Floats]:
    """Gives standardised scores along each direction, made uncorrelated with those before it."""
    basis: list[Floats] = []
    for direction in directions:
        size = (expected * direction**2).sum(axis=1, keepdims=True)
        for earlier in basis:
            direction = direction - earlier * (expected * earlier * direction).sum(1, keepdims=True)
        left = (expected * direction**2).sum(axis=1, keepdims=True)
        basis.append(np.where(left > 1e-12 * size, direction / np.sqrt(left), 0))
    vectors = np.array(basis)
    return (vectors * (observed - expected)).sum(axis=2), np.sign((vectors**2).sum(axis=2))
