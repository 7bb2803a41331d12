"""Two mixed Weibulls from two straight lines on probability paper (Kalaba et al., 2015)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._batch import INVALID, TOO_FEW, Batch, Floats, vector
from relmodels._labels import aligns_rows
from relmodels._runs import Runs, read_runs
from relmodels._segments import Segments
from relmodels.lifetime import _paper
from relmodels.lifetime._empirical import rank_runs
from relmodels.lifetime._fitting import weibull_beside
from relmodels.lifetime._mixture.fit import (
    MixedWeibullFit,
    mixture_result,
    ranks_in_parts,
    survival_at_points,
)
from relmodels.lifetime._mixture.terms import evaluate
from relmodels.lifetime._solvers.likelihood import censor_failed_starts, split_terms

_MOST_SPLITS = 64


@aligns_rows
def fit_mixed_weibull_graphical(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    split: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    failed_by: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> MixedWeibullFit:
    """Rank the failures up to `split` hours, and those after it, and draw a line through each.

    `split` is one number, or one for each series. Without it, the split is the one whose mixture
    lies nearest to the empirical R in least squares. The rest is as in `fit_weibull`.
    """
    return graphical_of(*read_runs(hours, failed, by, None, counts, failed_by), split)


@np.errstate(all="ignore")
def graphical_of(batch: Batch, runs: Runs, split: ArrayLike | None) -> MixedWeibullFit:
    single = weibull_beside(batch, runs)
    segments, hours, rank, _ = rank_runs(runs.at_latest())
    points = segments.where(hours > 0), hours[hours > 0], rank[hours > 0], runs.n
    reason = "hours must hold failures at four or more distinct times, for two lines"
    batch.fail(points[0].lengths < 4, TOO_FEW, reason)
    chosen = _best_split(*points) if split is None else vector("split", split, batch.size)
    values = _lines(*points, chosen)
    point = np.column_stack([special.logit(values[0]), *np.log(values[1:])])
    reason = "split must leave two or more distinct failure times on each side"
    batch.fail(~np.isfinite(point).all(axis=1), INVALID, reason)
    terms = split_terms(censor_failed_starts(runs), np.zeros(batch.size))
    return mixture_result(
        batch,
        runs,
        point,
        errors=np.full((batch.size, 5, 5), np.nan),
        log_likelihood=evaluate(terms, point, np.arange(batch.size))[0] - terms[0].sum(terms[0].x),
        weibull_log_likelihood=single.log_likelihood,
        split=chosen,
    )


def _lines(segments: Segments, hours: Floats, rank: Floats, n: Floats, split: Floats) -> Floats:
    """Gives weight, and each line's shape and scale."""
    first = hours <= segments.spread(split)
    n_first = segments.max(rank * first)
    y = _paper.height(ranks_in_parts(rank, first, segments.spread(n_first), segments.spread(n)))
    (shape_1, log_1), (shape_2, log_2) = (
        segments.line(np.log(hours), y, part) for part in (first, ~first)
    )
    return np.array([n_first / n, shape_1, np.exp(log_1), shape_2, np.exp(log_2)])


def _best_split(segments: Segments, hours: Floats, rank: Floats, n: Floats) -> Floats:
    """Every split is tried, or in a long series an even spread of them."""
    best, least = np.full(segments.size, np.nan), np.full(segments.size, np.inf)
    choices = segments.lengths - 3
    for attempt in range(min(choices.max(initial=0), _MOST_SPLITS)):
        left = np.flatnonzero(attempt < choices)
        own, rows = segments.take(left)
        times, ranks = hours[rows], rank[rows]
        split = times[own.starts + 1 + np.maximum(attempt, attempt * choices[left] // _MOST_SPLITS)]
        values = own.spread(_lines(own, times, ranks, n[left], split))
        empirical = 1 - ranks / own.spread(n[left])
        error = own.sum((survival_at_points(times, *values) - empirical) ** 2)
        best[left] = np.where(error < least[left], split, best[left])
        least[left] = np.fmin(error, least[left])
    return best
