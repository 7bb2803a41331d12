"""The life table of failures counted by interval."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmodels import _display
from relmodels._batch import INVALID, TOO_FEW, Batch, Floats, PerSeries, vector
from relmodels._labels import aligns_rows, aligns_series
from relmodels._runs import Runs
from relmodels._segments import Segments, order_within
from relmodels._selection import Curves
from relmodels.lifetime._empirical import product_limit
from relmodels.lifetime._fits import WeibullFit
from relmodels.lifetime._fitting import weibull_of
from relmodels.lifetime._mixture.fit import MixedWeibullFit
from relmodels.lifetime._mixture.graphical import graphical_of
from relmodels.lifetime._mixture.likelihood import mixture_of


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LifeTable(Curves):
    """A point for each interval. `reliability` and `unreliability` are those at its end.

    `share` is the fall of R in the interval (Kalaba's f), and `failure_ratio` its failures over
    the `remaining` ones (Kalaba's λ, infinite in the last). `density` and `hazard` are per hour.
    """

    n: PerSeries
    n_failures: PerSeries
    survivors: PerSeries
    from_hours: Floats
    to_hours: Floats
    failures: Floats
    suspensions: Floats
    remaining: Floats
    share: Floats
    unreliability: Floats
    reliability: Floats
    median_rank: Floats
    failure_ratio: Floats
    density: Floats
    hazard: Floats

    _point_fields = (
        "from_hours", "to_hours", "failures", "suspensions", "remaining", "share",
        "unreliability", "reliability", "median_rank", "failure_ratio", "density", "hazard",
    )  # fmt: skip

    def fit_weibull(self) -> WeibullFit:
        """Fits one Weibull, by the likelihood of the counts."""
        return weibull_of(self._batch(), self._runs())

    def fit_mixed_weibull(self) -> MixedWeibullFit:
        """Fits two mixed Weibulls, by the likelihood of the counts."""
        return mixture_of(self._batch(), self._runs())

    @aligns_series
    def fit_mixed_weibull_graphical(self, *, split: ArrayLike | None = None) -> MixedWeibullFit:
        """Fits two lines on probability paper, the first through the intervals up to `split`."""
        return graphical_of(self._batch(), self._runs(), split)

    def _runs(self) -> Runs:
        # The actuarial rule: half of an interval's suspensions leave at its start, half at its end.
        start, end, half = self.from_hours, self.to_hours, self.suspensions / 2
        stayed = half.copy()
        filled = self._segments.filled
        stayed[self._segments.ends[filled] - 1] += np.atleast_1d(self.survivors)[filled]
        runs = Runs(
            Segments(3 * self._segments.lengths),
            hours=np.column_stack([start, start, end]).ravel(),
            failed=np.tile([False, True, False], len(start)),
            counts=np.column_stack([half, self.failures, stayed]).ravel(),
            failed_by=np.column_stack([start, end, end]).ravel(),
        )
        return runs.where(runs.weights > 0)

    def _columns(self) -> dict[str, PerSeries]:
        counts = {"n": self.n, "n_failures": self.n_failures, "survivors": self.survivors}
        return counts | {"intervals": self.n_points}

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws failures per hour in each interval, against a constant rate."""
        self._require_one()
        ax, width = _display.axes(ax), self.to_hours - self.from_hours
        ax.bar(
            self.from_hours, self.failures / width, width, align="edge",
            color=_display.COLOURS[5], edgecolor="white", label="Observed",
        )  # fmt: skip
        ax.axhline(self.n_failures / width.sum(), color=_display.COLOURS[1], label="Constant rate")
        ax.set(xlabel="Hours", ylabel="Failures per hour")
        ax.legend()
        return ax


@aligns_rows
@np.errstate(divide="ignore", invalid="ignore")
def life_table(
    from_hours: ArrayLike,
    to_hours: ArrayLike,
    failures: ArrayLike,
    *,
    suspensions: ArrayLike = 0,
    survivors: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> LifeTable:
    """Tabulate failures counted in intervals that do not overlap, in any order.

    `suspensions` leave in the course of their interval, and `survivors` outlast the last one.
    Without `survivors`, suspensions that stand in the last interval alone are read as survivors.
    """
    start = vector("from_hours", from_hours)
    batch = Batch(by, len(start))
    given = {
        "from_hours": start,
        "to_hours": vector("to_hours", to_hours, len(start)),
        "failures": vector("failures", failures, len(start)),
        "suspensions": vector("suspensions", suspensions, len(start)),
    }
    for name, values in given.items():
        batch.reject(
            ~((values >= 0) & (values < np.inf)), f"{name} must be finite and not negative"
        )
    batch.reject(given["to_hours"] <= start, "to_hours must be greater than from_hours")
    table = np.array(list(given.values()))[:, order_within(batch.index, start)]
    segments = Segments.of(np.sort(batch.index), batch.size)
    overlaps = segments.sum(table[0] < segments.previous(table[1], 0) * (1 - 1e-12)) > 0
    batch.fail(overlaps, INVALID, "from_hours must not lie inside another interval of the series")
    if survivors is None:
        last = table[0] == segments.spread(segments.max(table[0]))
        alone = last & ~segments.spread(segments.any(~last & (table[3] > 0)))
        outlasting = segments.sum(np.where(alone, table[3], 0))
        table[3, alone] = 0
    else:
        outlasting = batch.constant("survivors", survivors)
    valid = batch.ok.copy()
    outlasting = np.where(valid, outlasting, 0)
    n, n_failures = (np.where(valid, segments.sum(x), 0) for x in (table[2] + table[3], table[2]))
    n += outlasting
    batch.fail(n_failures == 0, TOO_FEW, "failures holds no failure")

    keep = segments.spread(batch.ok)
    segments, (start, end, lost, left) = segments.where(keep), table[:, keep]
    total = segments.spread(n)
    remaining = np.maximum(total - segments.cumsum(lost + left), 0)
    at_risk = remaining + lost + left / 2
    reliability = product_limit(segments, np.where(lost > 0, lost / at_risk, 0))
    share = segments.previous(reliability, 1) - reliability
    rank = (total + 1) * (1 - product_limit(segments, lost / (at_risk + 1)))
    kind = np.float64 if (np.array([n, n_failures, outlasting]) % 1).any() else np.int64
    return LifeTable(
        **batch.outcome(),
        n=batch.out(n.astype(kind)),
        n_failures=batch.out(n_failures.astype(kind)),
        survivors=batch.out(outlasting.astype(kind)),
        n_points=batch.out(segments.lengths),
        from_hours=start,
        to_hours=end,
        failures=lost,
        suspensions=left,
        remaining=remaining,
        share=share,
        unreliability=1 - reliability,
        reliability=reliability,
        median_rank=np.maximum(rank - 0.3, 0) / (total + 0.4),
        failure_ratio=np.where(lost > 0, lost / remaining, 0),
        density=share / (end - start),
        hazard=np.where(lost > 0, lost / (at_risk - lost / 2) / (end - start), 0),
    )
