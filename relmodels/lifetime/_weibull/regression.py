"""A Weibull from a least-squares line on probability paper."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._arguments import choice
from relmodels._batch import TOO_FEW, Floats, PerSeries
from relmodels._labels import aligns_rows
from relmodels._runs import Runs, read_runs
from relmodels.lifetime import _paper
from relmodels.lifetime._fits import WeibullFit
from relmodels.lifetime._fitting import weibull_of


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RankRegressionFit(WeibullFit):
    """`correlation` is that of the points on the paper, and `log_likelihood` is NaN.

    Ranked points are not independent, so their scatter about the line gives no valid interval.
    All intervals are those of the maximum-likelihood fit of the same runs.
    """

    correlation: PerSeries
    _likeliest_shape: PerSeries
    _likeliest_scale: PerSeries

    model = "weibull_rank_regression"

    def _peak(self) -> tuple[Floats, Floats]:
        return np.asarray(self._likeliest_shape), np.log(self._likeliest_scale)

    def _columns(self) -> dict[str, PerSeries]:
        columns = super()._columns() | {"correlation": self.correlation}
        del columns["log_likelihood"], columns["aic"]
        return columns


@aligns_rows
@np.errstate(all="ignore")
def fit_weibull_rank_regression(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    on: str = "x",
    ranks: str = "benard",
    counts: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> RankRegressionFit:
    """Draw a line through the failures' median ranks, to match a report that did so.

    on     "x" minimises the errors in ln(hours), and "y" those in ln(-ln R).
    ranks  "benard" is (j - 0.3) / (n + 0.4), and "exact" the median of the beta distribution.

    Each row is one point, so a row with `counts` takes the highest of its ranks. A failure at
    zero hours raises the later ranks, but has no place on the paper.
    """
    choice("on", on, ("x", "y"))
    choice("ranks", ranks, ("benard", "exact"))
    batch, runs = read_runs(hours, failed, by, counts=counts)
    segments = runs.segments
    x, probability = _points(runs, ranks)
    used, y = np.isfinite(x), _paper.height(probability)
    distinct = segments.max(np.where(used, x, -np.inf)) > segments.min(np.where(used, x, np.inf))
    batch.fail(~distinct, TOO_FEW, "hours must hold failures at two distinct times, for a line")
    likeliest = weibull_of(batch, runs)
    slope, root = segments.line(x, y, used)
    run = segments.line(y, x, used)[0]
    if on == "x":
        # Both lines pass through the mean of the points.
        centre = segments.sum(np.where(used, x, 0)) / segments.sum(used)
        root = centre + (root - centre) * slope * run
    columns = {
        "shape": 1 / run if on == "x" else slope,
        "scale": np.exp(root),
        "correlation": np.sqrt(slope * run),
        "log_likelihood": slope * np.nan,
    }
    return RankRegressionFit(
        **{field.name: getattr(likeliest, field.name) for field in fields(likeliest)}
        | {name: batch.estimate(values) for name, values in columns.items()},
        _likeliest_shape=likeliest.shape,
        _likeliest_scale=likeliest.scale,
    )


def _points(runs: Runs, ranks: str) -> tuple[Floats, Floats]:
    """Gives each row's ln(hours), NaN if censored, and its share failed by Johnson's rank."""
    segments = runs.segments
    order = np.lexsort((runs.weights, ~runs.failed, runs.hours, segments.index))
    weights, failed, n = runs.weights[order], runs.failed[order], segments.spread(runs.n)
    at_risk = n - segments.cumsum(weights) + weights
    rank = (n + 1) * -np.expm1(segments.cumsum(np.log1p(-weights * failed / (at_risk + 1))))
    share = (
        (rank - 0.3) / (n + 0.4)
        if ranks == "benard"
        else special.betaincinv(rank, n + 1 - rank, 0.5)
    )
    return np.where(failed & (share > 0), np.log(runs.hours[order]), np.nan), share
