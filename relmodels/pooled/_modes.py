"""Which mode stops a unit next: its own tally of modes, drawn toward its fleet's shares."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._arguments import whole
from relmodels._batch import TOO_FEW, Batch, Floats, Ints, PerSeries, check_level, plain, vector
from relmodels._errors import ArgumentError
from relmodels._labels import aligns_rows, aligns_series
from relmodels._result import Interval
from relmodels._segments import Segments
from relmodels._selection import Selectable
from relmodels.lifetime._intervals import as_interval
from relmodels.lifetime._modes.rows import read_modes
from relmodels.lifetime._pivots import tails

# A fleet's likeness is drawn toward that of all fleets, with the weight of so many failures.
_PRIOR_FAILURES = 50
_LIKENESS = (1e-3, 0.9)


@dataclass(frozen=True)
class _Tally:
    """Failures by owner and mode. Most owners have few of the modes, so only those are kept."""

    n_modes: int
    # owner × n_modes + mode, rising.
    keys: Ints
    counts: Floats
    owners: Segments

    @classmethod
    def of(cls, owner: Ints, mode: Ints, counts: Floats, size: int, n_modes: int) -> _Tally:
        keys, place = np.unique(owner * n_modes + mode, return_inverse=True)
        totals = np.bincount(place, counts).astype(np.float64)
        return cls(n_modes, keys, totals, Segments.of(keys // n_modes, size))

    def at(self, owner: Ints, mode: Ints) -> Floats:
        """A mode of -1 is one that no unit has had."""
        wanted = np.where(mode < 0, -1, owner * self.n_modes + mode)
        place = self.keys.searchsorted(wanted)
        return np.append(self.counts, 0)[place] * (np.append(self.keys, -1)[place] == wanted)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ModeShares(Selectable):
    """A mode's share is (the unit's failures of it + c × its fleet's share) / (`n_failures` + c).

    c is `concentration`: the fleet's shares count for so many failures of the unit's own.
    """

    n_failures: PerSeries
    concentration: PerSeries
    modes: tuple[Any, ...]
    _own: _Tally
    _shared: _Tally
    # The owners in the two tallies. The last unit of `_own` is one with no record.
    _unit: PerSeries
    _fleet: PerSeries
    # How many independent failures the fleet's shares are worth.
    _evidence: PerSeries

    @aligns_series
    def share(self, mode: ArrayLike) -> PerSeries:
        """Gives the chance that the next failure is of this mode: one, or one for each unit."""
        return plain(self._share(self._numbers(mode)))

    @aligns_series
    @np.errstate(all="ignore")
    def share_interval(self, mode: ArrayLike, level: float = 0.9) -> Interval:
        """Bounds the unit's true share, from the doubt in its own and in its fleet's."""
        check_level(level)
        share, total = self._share(self._numbers(mode)), self.n_failures + self.concentration
        relative_variance = 1 / (total + 1) + (self.concentration / total) ** 2 / self._evidence
        size = np.maximum(1 / relative_variance - 1, 0)
        # Half a failure each way, as in Jeffreys' interval, keeps it open at a share of 0 or 1.
        half = 0.5 * (1 - size / (self._evidence + total)) * np.isin(share, (0, 1))
        bounds = special.betaincinv(
            size * share + half, size * (1 - share) + half, tails(level, share)
        )
        return as_interval(np.array([np.fmin(bounds[0], share), np.fmax(bounds[1], share)]))

    def likeliest(self, rank: int = 1) -> PerSeries:
        """Gives the mode of the highest share, or of this rank.

        It is None if the fleet has had fewer.
        """
        whole("rank", rank, least=1)
        shared, units = self._shared, np.atleast_1d(self._unit)
        # It is one of the unit's own modes, or one of its fleet's first few.
        falling = np.lexsort((-shared.counts, shared.owners.index))
        first = np.arange(len(falling)) - shared.owners.spread(shared.owners.starts) < rank
        own, own_rows = self._own.owners.take(units)
        common, common_rows = shared.owners.where(first).take(np.atleast_1d(self._fleet))
        keys = np.append(self._own.keys[own_rows], shared.keys[falling[first]][common_rows])
        size = shared.n_modes
        place, mode = np.divmod(
            np.unique(np.append(own.index, common.index) * size + keys % size), size
        )
        chosen = self if self.series is None else self.take(place)
        order = np.lexsort((-chosen._share(mode), place))
        candidates = Segments.of(place, len(units))
        likeliest = np.full(len(units), -1)
        enough = (candidates.lengths >= rank) & self.ok
        likeliest[enough] = mode[order[candidates.starts[enough] + rank - 1]]
        names = np.fromiter([*self.modes, None], object)[likeliest]
        return names[0] if self.series is None else names

    @aligns_series
    def brier_score(self, mode: ArrayLike) -> PerSeries:
        """Σ (share - outcome)² over all modes, from 0 to 2, if the next failure is of this one."""
        own, shared = self._own, self._shared
        pull = self.concentration / np.maximum(
            shared.owners.sum(shared.counts)[self._fleet], 1e-300
        )
        units, rows = own.owners.take(np.atleast_1d(self._unit))
        common = shared.at(units.spread(np.atleast_1d(self._fleet)), own.keys[rows] % own.n_modes)
        counts = own.counts[rows]
        squares = units.sum(counts * (counts + 2 * units.spread(np.atleast_1d(pull)) * common))
        squares = (
            squares.reshape(np.shape(pull))
            + pull**2 * shared.owners.sum(shared.counts**2)[self._fleet]
        )
        total = self.n_failures + self.concentration
        return plain(np.maximum(1 - 2 * self.share(mode) + squares / total**2, 0))

    def new_unit(self) -> Self:
        """Gives a unit with no record yet, whose shares are its fleet's plain ones."""
        blank = 0 * self._unit + self._own.owners.size - 1
        return replace(self, n_failures=0 * self.n_failures, _unit=blank)

    def _numbers(self, mode: ArrayLike) -> Ints:
        labels, places = np.asarray(mode, dtype=object), {m: i for i, m in enumerate(self.modes)}
        if labels.ndim and np.ndim(self._unit) and labels.shape[-1] not in (1, len(self._unit)):
            raise ArgumentError("mode must hold one label, one for each unit, or a column of them")
        numbers = map(places.get, labels.ravel().tolist(), repeat(-1))
        return np.fromiter(numbers, np.intp, labels.size).reshape(labels.shape)

    def _share(self, mode: Ints) -> Floats:
        totals = self._shared.owners.sum(self._shared.counts)[self._fleet]
        plain_share = self._shared.at(self._fleet, mode) / np.maximum(totals, 1e-300)
        own = self._own.at(self._unit, mode)
        return (own + self.concentration * plain_share) / (self.n_failures + self.concentration)

    def _columns(self) -> dict[str, PerSeries]:
        mode = self.likeliest()
        lower, upper = self.share_interval(mode)
        columns = {"n_failures": self.n_failures, "concentration": self.concentration}
        share = {"share": self.share(mode), "share_lower": lower, "share_upper": upper}
        return columns | {"likeliest": mode} | share


@aligns_rows
@np.errstate(all="ignore")
def fit_mode_shares(
    mode: ArrayLike,
    *,
    by: ArrayLike | None = None,
    fleet: ArrayLike | None = None,
    counts: ArrayLike | None = None,
) -> ModeShares:
    """Take each unit's shares of the modes to scatter about its fleet's, as a Dirichlet does.

    mode    a label for each failure. A unit with no failure yet is one row with a missing label.
    by      its unit.
    fleet   its unit's fleet.
    counts  how many failures the row stands for.
    """
    length = len(np.atleast_1d(np.asarray(mode, dtype=object) if isinstance(mode, list) else mode))
    batch, (modes, place) = Batch(by, length), read_modes(mode, None, length)
    weights = vector("counts", 1 if counts is None else counts, length)
    batch.reject(~((weights >= 0) & (weights < np.inf)), "counts must be finite and not negative")
    fleets, size = batch.groups("fleet", fleet), max(len(modes), 1)
    rows = (place >= 0) & (weights > 0) & batch.ok[batch.index]
    unit, place, weights = batch.index[rows], place[rows], weights[rows]
    own = _Tally.of(unit, place, weights, batch.size + 1, size)
    shared = _Tally.of(fleets[unit], place, weights, fleets.max(initial=0) + 1, size)
    n, totals = own.owners.sum(own.counts)[:-1], shared.owners.sum(shared.counts)
    batch.fail(totals[fleets] == 0, TOO_FEW, "mode names no failure of this unit or of its fleet")
    likeness = _likeness(own, shared, fleets)
    # The failures of one unit are alike, and so say less of the fleet than as many separate ones.
    variance = np.bincount(fleets, n * (1 + (n - 1) * likeness[fleets]), len(totals))
    return ModeShares(
        **batch.outcome(),
        n_failures=batch.out(n),
        concentration=batch.estimate((1 / likeness - 1)[fleets]),
        modes=tuple(modes),
        _own=own,
        _shared=shared,
        _unit=batch.out(np.arange(batch.size)),
        _fleet=batch.out(fleets),
        _evidence=batch.estimate((totals**2 / variance)[fleets]),
    )


def _likeness(own: _Tally, shared: _Tally, fleets: Ints) -> Floats:
    """Gives ρ = 1 / (c + 1) of each fleet, by the method of moments.

    If failures of two units are of one mode with probability S, two of the same unit are so with
    probability S + ρ (1 - S).
    """

    def by_fleet(values: Floats) -> Floats:
        return np.bincount(fleets, np.nan_to_num(values), shared.owners.size).astype(np.float64)

    n, squares = (own.owners.sum(own.counts**power)[:-1] for power in (1, 2))
    total, all_squares = (shared.owners.sum(shared.counts**power) for power in (1, 2))
    between = (all_squares - by_fleet(squares)) / (total**2 - by_fleet(n**2))
    excess = np.nan_to_num(
        by_fleet(np.where(n > 1, (squares - n) / n - (n - 1) * between[fleets], 0))
    )
    room = by_fleet(np.maximum(n - 1, 0) * (1 - between[fleets]))
    overall = excess.sum() / (room.sum() + _PRIOR_FAILURES)
    return np.clip((excess + _PRIOR_FAILURES * overall) / (room + _PRIOR_FAILURES), *_LIKENESS)
