"""Estimates that assume no distribution: Kaplan-Meier curves and median ranks."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels import _display
from relmodels._arguments import fraction
from relmodels._batch import GAP, TOO_FEW, Batch, Bools, Floats, PerSeries, check_level, plain
from relmodels._labels import aligns_rows, aligns_series
from relmodels._runs import Runs, read_runs
from relmodels._segments import Segments, distinct, order_within
from relmodels._selection import Curves
from relmodels.lifetime import _paper


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class KaplanMeier(Curves):
    """A point for each distinct failure time: `survival` just after it, with its interval.

    With late entry, every run under observation can end before the next one enters. The status
    is then "gap": the curve stops at that age, which is `longest`, and is NaN beyond it.
    """

    n: PerSeries
    n_failures: PerSeries
    longest: PerSeries
    hours: Floats
    at_risk: Floats
    failures: Floats
    survival: Floats
    lower: Floats
    upper: Floats

    _point_fields = ("hours", "at_risk", "failures", "survival", "lower", "upper")

    @aligns_series
    def quantile(self, probability: ArrayLike) -> PerSeries:
        """Gives the first time by which this share has failed.

        It is NaN if the curve never falls so far.
        """
        share, segments, rows = self._paired("probability", probability, fraction)
        fallen = self.survival[rows] <= 1 - segments.spread(share.ravel()) + 1e-12
        first = segments.min(np.where(fallen, self.hours[rows], np.inf)).reshape(share.shape)
        return within_reach(self, np.where(first < np.inf, first, np.nan), 0)

    @aligns_series
    def survival_at(self, hours: ArrayLike) -> PerSeries:
        """Gives each curve's height at these hours."""
        ages, segments, rows = self._paired("hours", hours)
        passed = self.hours[rows] <= segments.spread(ages.ravel())
        height = np.minimum(segments.min(np.where(passed, self.survival[rows], 1)), 1)
        return within_reach(self, height.reshape(ages.shape), ages)

    @aligns_series
    def restricted_mean(self, within: ArrayLike | None = None) -> PerSeries:
        """Gives the area under the curve up to `within` hours, by default the series' `longest`."""
        given = np.nan_to_num(self.longest) if within is None else within
        limit, segments, rows = self._paired("within", given)
        drop = segments.previous(self.survival[rows], 1) - self.survival[rows]
        lost = segments.sum(drop * np.maximum(segments.spread(limit.ravel()) - self.hours[rows], 0))
        return within_reach(self, limit - lost.reshape(limit.shape), limit)

    def _columns(self) -> dict[str, PerSeries]:
        return {
            "n": self.n,
            "n_failures": self.n_failures,
            "median": self.quantile(0.5),
            "restricted_mean": self.restricted_mean(),
        }

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws the curve and its interval."""
        self._require_one()
        ax = _display.axes(ax)
        hours = np.concatenate([[0], self.hours, [self.longest]])
        curve, lower, upper = (
            np.pad(np.append(1, values), (0, 1), mode="edge")
            for values in (self.survival, self.lower, self.upper)
        )
        colour = _display.COLOURS[6]
        ax.step(hours, curve, where="post", color=colour, label="Kaplan-Meier")
        ax.fill_between(hours, lower, upper, step="post", color=colour, alpha=0.12, linewidth=0)
        ax.set(xlabel="Running hours", ylabel="Probability", ylim=(0, 1.02))
        ax.legend()
        return ax


@aligns_rows
@np.errstate(divide="ignore", invalid="ignore")
def kaplan_meier(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    by: ArrayLike | None = None,
    level: float = 0.9,
    running: ArrayLike | None = None,
) -> KaplanMeier:
    """Fits R(t) = Π (1 - failures / at risk), with Greenwood's interval on the ln(-ln R) scale.

    With `running`, the curve is that of a run known to have reached this age.
    """
    check_level(level)
    batch, runs = read_runs(hours, failed, by, entry, counts)
    runs, longest = followed(batch, runs, running)
    segments, times, at_risk, failures = risk_sets(runs)
    known = times <= segments.spread(longest)
    segments, (times, at_risk, failures) = (
        segments.where(known),
        (values[known] for values in (times, at_risk, failures)),
    )
    survival = product_limit(segments, failures / at_risk)
    ended = survival == 0
    # Greenwood's variance has no value once the curve is 0: the last upper bound stands.
    height = np.where(ended, segments.spread(segments.min(np.where(ended, 1, survival))), survival)
    variance = segments.cumsum(np.where(ended, 0, failures / at_risk / (at_risk - failures)))
    factor = np.exp(special.ndtri((1 + level) / 2) * np.sqrt(variance) / -np.log(height))
    return KaplanMeier(
        **batch.outcome(),
        **runs.tally(batch),
        n_points=batch.out(segments.lengths),
        longest=batch.out(longest),
        hours=times,
        at_risk=at_risk,
        failures=failures,
        survival=survival,
        lower=np.where(ended, 0, height**factor),
        upper=height ** (1 / factor),
    )


def followed(batch: Batch, runs: Runs, running: ArrayLike | None) -> tuple[Runs, Floats]:
    """Gives the runs from the age `running` on, and the age up to which some are always seen."""
    if running is not None:
        age = runs.segments.spread(batch.constant("running", running))
        entry = age if runs.entry is None else np.maximum(runs.entry, age)
        kept = ((runs.hours > age) | (age == 0)) & runs.segments.spread(batch.ok)
        runs = replace(runs, entry=entry).where(kept)
        batch.fail(~runs.segments.filled, TOO_FEW, "hours holds no run that outlasts running")
    longest = np.where(batch.ok, runs.segments.max(runs.hours), np.nan)
    if runs.entry is not None:
        # With the entries and the ends each in order, nobody is observed where the kth entry comes
        # after the end before it.
        seen = runs.where(runs.failed | (runs.hours > runs.entry))
        segments, entry = seen.segments, cast(Floats, seen.entry)
        entries, ends = (ages[order_within(segments.index, ages)] for ages in (entry, seen.hours))
        before = segments.previous(ends, np.inf)
        gap = segments.min(np.where(entries > before, before, np.inf))
        reason = (
            "every run under observation ends before a later one enters, so the curve stops "
            "there. Give running= for the curve of a run that has reached a later age"
        )
        batch.fail(gap < np.inf, GAP, reason)
        longest = np.minimum(longest, gap)
    return runs, longest


def within_reach(curve: Any, values: Floats, ages: Floats | float) -> PerSeries:
    """Puts NaN in place of the values of a series without a curve, and of those beyond a gap."""
    unknown = np.isnan(curve.longest) | ((curve.status == GAP) & (ages > curve.longest))
    return plain(np.where(unknown, np.nan, values))


def product_limit(segments: Segments, failing: Floats) -> Floats:
    """Gives each series' running product of 1 - `failing`."""
    last = failing >= 1 - 1e-12
    survival = np.exp(segments.cumsum(np.log1p(-np.where(last, 0, failing))))
    return np.where(segments.cumsum(last) > 0, 0, survival)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MedianRanks(Curves):
    """A point for each distinct failure time: its `rank` j, and F = (j - 0.3) / (n + 0.4)."""

    n: PerSeries
    n_failures: PerSeries
    hours: Floats
    rank: Floats
    probability: Floats

    _point_fields = ("hours", "rank", "probability")

    def _columns(self) -> dict[str, PerSeries]:
        return {"n": self.n, "n_failures": self.n_failures}

    def plot(self, ax: _display.Axes | None = None) -> _display.Axes:
        """Draws the points on Weibull probability paper."""
        self._require_one()
        return _paper.draw_points(ax, self.hours, self.probability)


@aligns_rows
def median_ranks(
    hours: ArrayLike,
    failed: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    by: ArrayLike | None = None,
) -> MedianRanks:
    """Gives plotting positions.

    Censored runs raise later ranks (Johnson); ties take their highest.
    """
    batch, runs = read_runs(hours, failed, by, entry, counts)
    segments, times, rank, probability = rank_runs(runs)
    return MedianRanks(
        **batch.outcome(),
        **runs.tally(batch),
        n_points=batch.out(segments.lengths),
        hours=times,
        rank=rank,
        probability=probability,
    )


def rank_runs(runs: Runs) -> tuple[Segments, Floats, Floats, Floats]:
    segments, times, at_risk, failures = risk_sets(runs)
    n = segments.spread(runs.n)
    # Johnson's adjusted rank, as a product over risk sets, which also allows for late entry.
    rank = (n + 1) * -np.expm1(segments.cumsum(np.log1p(-failures / (at_risk + 1))))
    return segments, times, rank, (rank - 0.3) / (n + 0.4)


def risk_sets(runs: Runs, counted: Bools | None = None) -> tuple[Segments, Floats, Floats, Floats]:
    """Gives each series' distinct failure times, with the runs at risk and the failures there.

    With `counted`, the times are the same, but only these runs' failures are counted.
    """
    index, times, leaving = runs.segments.index, runs.hours, runs.weights
    failures = leaving * runs.failed
    if runs.entry is not None:
        late = runs.entry > 0
        # A run that fails at the instant of its entry was at risk of that failure.
        entry = np.where(runs.failed, np.minimum(runs.entry, np.nextafter(times, 0)), runs.entry)
        index, times = np.append(index, index[late]), np.append(times, entry[late])
        failures = np.append(failures, np.zeros(np.count_nonzero(late)))
        leaving = np.append(leaving, -leaving[late])
    order, ties = distinct(index, times)
    heads = order[ties.starts]
    segments = Segments.of(index[heads], runs.segments.size)
    leaving, keep = ties.sum(leaving[order]), ties.any(failures[order] > 0)
    if counted is not None:
        failures[: len(counted)] *= counted
    failures = ties.sum(failures[order])
    at_risk = segments.spread(segments.sum(leaving)) - segments.cumsum(leaving) + leaving
    return segments.where(keep), times[heads][keep], at_risk[keep], failures[keep]
