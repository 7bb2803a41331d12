"""How long outages and deratings last: a heavy-tailed law, pooled over nested groups.

It is a life table over narrow bands of u = ln(1 + hours), with the ends spread evenly within each.
A group's hazard is that of a lognormal, times a correction for each band. Both start from those of
the pool that the group belongs to, and leave them as far as the group's own durations warrant.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._arguments import aligned
from relmodels._batch import Batch, Floats, Ints, PerSeries, plain, vector
from relmodels._labels import aligns_rows, aligns_series
from relmodels._selection import Selectable

_WIDTH, _BANDS = 0.2, 54
# The lognormal's ln(median hours) and ln(sigma): their prior mean and spread with no pool, and
# their spread about a pool's.
_USUAL = np.log([24, 1.4])
_SPREADS = np.array([[2, 0.35], [0.7, 0.2]])
# This share of durations is taken to scatter widely, so that one which has outlasted all others is
# not forecast to end at once.
_STRAY_SHARE, _STRAY_SIGMA = 0.03, 2
# A band's correction is drawn toward its pool's with the weight of so many ends.
_PRIOR_ENDS = 8
_YEAR_HOURS = 8760
# The most hazard that one band adds, so that some survival is always left to divide by.
_MOST_ADDED = 20


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Durations(Selectable):
    """The law of each series' durations. Verbs broadcast, with the series on the last axis."""

    n: PerSeries
    n_ended: PerSeries
    # The cumulative hazard at each band's edge.
    _cumulative: Floats

    @aligns_series
    def survival(self, hours: ArrayLike) -> PerSeries:
        """Gives the share that lasts longer than `hours`."""
        return plain(np.exp(-self._added(aligned("hours", hours, self.n))))

    @property
    def median(self) -> PerSeries:
        band = np.minimum((self._cumulative < np.log(2)).sum(axis=-1) - 1, _BANDS - 1)
        low, high = self._edges(band)
        within = np.expm1(low - np.log(2)) / np.expm1(low - high)
        return plain(np.expm1(_WIDTH * (band + within)))

    @property
    def mean(self) -> PerSeries:
        """No duration counts as more than a year, since a heavy tail may have no mean."""
        hours = np.append(0, np.geomspace(1e-2, _YEAR_HOURS, 300))
        column = hours.reshape(-1, *[1] * np.ndim(self.n))
        return plain(np.trapezoid(np.exp(-self._added(column)), hours, axis=0))

    def _added(self, hours: Floats) -> Floats:
        """Gives the cumulative hazard."""
        place = np.log1p(hours) / _WIDTH
        band = np.minimum(place, _BANDS - 1).astype(np.intp)
        (low, high), within = self._edges(band), np.minimum(place - band, 1)
        beyond = (high - low) * (place - band - within)
        return low - np.log1p(within * np.expm1(low - high)) + beyond

    def _per_hour(self, hours: Floats) -> Floats:
        place = np.minimum(np.log1p(hours) / _WIDTH, _BANDS - 1)
        low, high = self._edges(place.astype(np.intp))
        ending = -np.expm1(low - high)
        return ending / (1 - place % 1 * ending) / _WIDTH / (1 + hours)

    def _edges(self, band: Ints) -> tuple[Floats, Floats]:
        flat = self._cumulative.ravel()
        at = band + np.arange(0, len(flat), _BANDS + 1).reshape(np.shape(self.n))
        return flat[at], flat[at + 1]

    def _columns(self) -> dict[str, PerSeries]:
        return {"n": self.n, "n_ended": self.n_ended, "median": self.median, "mean": self.mean}


def durations_of(cumulative: Floats) -> Durations:
    """Makes a batch of laws again from their cumulative hazards, without their counts."""
    batch = Batch(np.arange(len(cumulative)), len(cumulative))
    none = np.zeros(len(cumulative), dtype=np.int64)
    return Durations(**batch.outcome(), n=none, n_ended=none, _cumulative=cumulative)


class _Level(NamedTuple):
    """Holds each group's two parameters of the lognormal, and each band's correction."""

    point: Floats
    correction: Floats


@aligns_rows
def fit_durations(
    hours: ArrayLike,
    ended: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    by: ArrayLike | None = None,
    pools: Sequence[ArrayLike] = (),
) -> Durations:
    """Fit each series' `hours`. One that has not `ended` has lasted at least so long.

    `entry` is the age of one that was already under way when observation began.
    `pools` are further labels for each row, widest first, such as [kind, fleet] for series that are
    causes. Each must hold whole groups of the next. A series with no hours gets its pool's law.
    """
    time = vector("hours", hours)
    batch = Batch(by, len(time))
    done = vector("ended", 1 if ended is None else ended, len(time))
    batch.reject(~((time >= 0) & (time < np.inf)), "hours must be finite and not negative")
    batch.reject((done != 0) & (done != 1), "ended must be true or false")
    age = vector("entry", 0 if entry is None else entry, len(time))
    batch.reject(~((age >= 0) & (age <= time)), "entry must lie between 0 and hours")
    owners = [batch.groups("pools", labels) for labels in pools] + [np.arange(batch.size)]
    good = batch.ok[batch.index]
    ends, exposure = _tally(batch.index[good], batch.size, time[good], done[good])
    late = good & (age > 0)
    exposure = np.maximum(
        exposure - _tally(batch.index[late], batch.size, age[late], 0 * age[late])[1], 0
    )
    level, above = _Level(_USUAL[None], np.ones((1, _BANDS))), np.zeros(batch.size, dtype=np.intp)
    for depth, owner in enumerate(owners):
        size = owner.max(initial=0) + 1
        totals, parent = np.zeros((2, size, _BANDS)), np.zeros(size, dtype=np.intp)
        for total, values in zip(totals, (ends, exposure), strict=True):
            np.add.at(total, owner, values)
        parent[owner] = above
        prior = _Level(level.point[parent], level.correction[parent])
        level, above = _refined(prior, _SPREADS[min(depth, 1)], *totals), owner
    added = np.minimum(_WIDTH * _hazard(level.point) * level.correction, _MOST_ADDED)[: batch.size]
    cumulative = np.where(batch.ok[:, None], np.pad(added.cumsum(axis=1), ((0, 0), (1, 0))), np.nan)
    return Durations(
        **batch.outcome(),
        n=batch.out(np.bincount(batch.index, minlength=batch.size)),
        n_ended=batch.out(ends.sum(axis=1).astype(np.int64)),
        _cumulative=cumulative[0] if by is None else cumulative,
    )


def _tally(series: Ints, size: int, hours: Floats, ended: Floats) -> tuple[Floats, Floats]:
    """Gives the ends in each band, and the length of u that others spent in it: [series, band]."""
    place = np.log1p(hours) / _WIDTH
    band = np.minimum(place, _BANDS - 1).astype(np.intp)
    cell = series * _BANDS + band
    ends, reached, within = (
        np.bincount(cell, weights, size * _BANDS).reshape(-1, _BANDS).astype(np.float64)
        for weights in (ended, None, (place - band) * (1 - ended))
    )
    passed = reached.sum(axis=1, keepdims=True) - reached.cumsum(axis=1)
    return ends, _WIDTH * (passed + within)


def _refined(prior: _Level, spread: Floats, ends: Floats, exposure: Floats) -> _Level:
    """The lognormal is the posterior mean on a grid, which needs no search and cannot fail."""
    points, hazards = _grid()
    exposure = (exposure + _spent_by(ends, exposure)) * prior.correction
    score = ends @ np.log(hazards).T - exposure @ hazards.T
    for axis in range(2):
        score -= ((points[:, axis] - prior.point[:, [axis]]) / spread[axis]) ** 2 / 2
    seen = (ends + exposure).any(axis=1, keepdims=True)
    point = np.where(seen, special.softmax(score, axis=1) @ points, prior.point)
    ratio = (ends + _PRIOR_ENDS) / (exposure * _hazard(point) + _PRIOR_ENDS)
    return _Level(point, prior.correction * ratio)


def _spent_by(ends: Floats, exposure: Floats) -> Floats:
    """Gives the length of u that those which ended in a band would spend in it, at its hazard.

    With their true times, durations that are all alike would seem to outlast their band.
    """
    added = np.maximum(np.log1p(ends / (exposure / _WIDTH + 0.5)), 1e-4)
    return _WIDTH * ends * (1 / added - 1 / np.expm1(added))


@cache
def _grid() -> tuple[Floats, Floats]:
    axes = np.arange(-2, 10.1, 0.2), np.linspace(np.log(0.15), np.log(4), 15)
    points = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    return points, _hazard(points)


def _hazard(points: Floats) -> Floats:
    """Gives the hazard per unit of u, as [point, band]."""
    distance = np.log(np.expm1(_WIDTH * np.arange(1, _BANDS + 1))) - points[:, :1]
    sigma = np.exp(points[:, 1:])
    log_survival = np.logaddexp(
        np.log1p(-_STRAY_SHARE) + special.log_ndtr(-distance / sigma),
        np.log(_STRAY_SHARE) + special.log_ndtr(-distance / np.maximum(sigma, _STRAY_SIGMA)),
    )
    return np.maximum(-np.diff(log_survival, prepend=0) / _WIDTH, 1e-12)
