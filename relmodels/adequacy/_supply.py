"""The MW that a fleet has available in each of some periods."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._arguments import checked, fraction, non_negative, real, single
from relmodels._batch import Bools, Floats, Ints
from relmodels._errors import ArgumentError
from relmodels.adequacy._table import Losses, Table

# All periods' tables share this many nodes, within these bounds for each.
_NODES, _LEAST_NODES, _MOST_NODES = 2**20, 2**11, 2**19
# Percentiles that are given are followed out to this many standard deviations.
_LAST_SCORE = 7.0


class Shortfall(NamedTuple):
    """The chance that less is available than is demanded, and the mean MW that go unserved."""

    probability: Floats
    unserved_mw: Floats


class _Percentiles(NamedTuple):
    """Rising normal scores, and the MW above the mean at each, as [score, period]."""

    scores: Floats
    above: Floats


class Supply:
    """Units that are up, derated or out. Arguments are [period, unit], or broadcast to that.

    `outage_rate` is the chance of a full outage. `derated` is the mean share of capacity that
    deratings take, and `depth` the share that they take while they last.

    The units are independent, unless `together` is given. That maps probabilities to the MW by
    which that percentile of each period's loss lies above its mean, at least.
    """

    def __init__(
        self,
        capacity_mw: ArrayLike,
        outage_rate: ArrayLike,
        *,
        derated: ArrayLike = 0,
        depth: ArrayLike = 0.25,
        together: dict[float, ArrayLike] | None = None,
    ) -> None:
        given = {
            "capacity_mw": non_negative("capacity_mw", capacity_mw),
            "outage_rate": fraction("outage_rate", outage_rate),
            "derated": fraction("derated", derated),
            "depth": fraction("depth", depth),
        }
        size, out, lost, deep = _by_period_and_unit(given)
        if lost.any():
            deep = np.clip(lost / np.maximum(1 - out, 1e-12), np.maximum(deep, 1e-6), 1)
            chance = np.stack([out, np.minimum(lost / deep, 1 - out)], axis=1)
            self._losses = Losses(chance, np.stack([size, size * deep], axis=1))
        else:
            self._losses = Losses(out[:, None], size[:, None])
        self._together = _percentiles(together, len(size)) if together else None

    @cached_property
    def capacity_mw(self) -> Floats:
        """Gives the fleet's capacity in each period."""
        return self._losses.mw[:, 0].sum(axis=1)

    @cached_property
    def available_mw(self) -> Floats:
        """Gives the mean MW available in each period."""
        return self.capacity_mw - self._losses.mean.sum(axis=1)

    def shortfall(
        self, demand_mw: ArrayLike, period: ArrayLike = 0, *, independent: bool = False
    ) -> Shortfall:
        """Sets each demand against the supply of its `period`, which is a position.

        With `independent`, the units are taken not to fail together.
        """
        periods = self._periods(period)
        reserve = self.capacity_mw[periods] - real("demand_mw", demand_mw)
        table = self._independent if independent else self._table
        return Shortfall(table.exceedance(reserve, periods), table.excess(reserve, periods))

    def quantile(self, probability: float) -> Floats:
        """Gives the MW available that each period falls below with no more than this chance."""
        chance = single(_open_fraction, "probability", probability)
        return np.maximum(self.capacity_mw - self._table.quantile(1 - chance), 0)

    def __repr__(self) -> str:
        periods, _, units = self._losses.mw.shape
        return f"Supply of {units} units in {periods} periods"

    def _periods(self, period: ArrayLike) -> Ints:
        given, count = np.asarray(period), len(self.capacity_mw)
        if given.size and (given.dtype.kind not in "iu" or given.min() < 0 or given.max() >= count):
            raise ArgumentError(f"period must hold positions from 0 to {count - 1}")
        return given.astype(np.intp)

    def _without(self, out: Bools) -> "Supply":
        """Gives the same supply, with each unit out wherever `out` says so, as [period, unit]."""
        chance = self._losses.chance * ~out[:, None]
        chance[:, 0] += out
        other = object.__new__(Supply)
        other._losses, other._together = Losses(chance, self._losses.mw), self._together
        return other

    @property
    def _most_nodes(self) -> int:
        return int(np.clip(_NODES // len(self.capacity_mw), _LEAST_NODES, _MOST_NODES))

    @cached_property
    def _independent(self) -> Table:
        reach = (
            np.minimum(self._floors(self._together)[-1], self.capacity_mw) if self._together else 0
        )
        return Table.of(self._losses, self._most_nodes, reach=reach)

    def _floors(self, together: _Percentiles) -> Floats:
        return together.above + self.capacity_mw - self.available_mw

    @cached_property
    def _table(self) -> Table:
        """Each percentile is the higher of the independent one and the one that was given."""
        if self._together is None:
            return self._independent
        middles, given = self._independent.middles, self._together.scores
        scores = [
            np.interp(own, floor, given, left=given[0], right=np.inf)
            for own, floor in zip(middles, self._floors(self._together).T, strict=True)
        ]
        possible = middles < self.capacity_mw[:, None]
        return self._independent.at_least(special.ndtr(-np.array(scores)) * possible)


def _open_fraction(name: str, values: ArrayLike) -> Floats:
    return checked(name, values, lambda p: (p > 0) & (p < 1), "between 0 and 1")


def _by_period_and_unit(given: dict[str, Floats]) -> list[Floats]:
    size = given["capacity_mw"]
    if size.ndim not in (1, 2) or not size.size:
        raise ArgumentError("capacity_mw must be a list with a number for each unit")
    shape = np.atleast_2d(size).shape
    for name, values in given.items():
        try:
            wider = np.broadcast_shapes(shape, values.shape)
        except ValueError:
            wider = ()
        if wider[1:] != shape[1:]:
            raise ArgumentError(
                f"{name} has shape {values.shape}, which does not match {size.shape}: give one "
                "value, or one for each unit"
            )
        shape = wider
    return [np.broadcast_to(values, shape) for values in given.values()]


def _percentiles(together: dict[float, ArrayLike], periods: int) -> _Percentiles:
    """Beyond the last that is given, the MW go on in proportion to the score."""
    levels = sorted(together)
    scores = special.ndtri(_open_fraction("together", levels))
    given = [real("together", together[level]) for level in levels]
    if scores[-1] <= 0 or any(own.shape not in ((), (periods,)) for own in given):
        raise ArgumentError(
            "together must reach a probability above 0.5, and give one MW or one for each period"
        )
    above = np.maximum.accumulate([np.broadcast_to(own, periods) for own in given])
    last = max(_LAST_SCORE, scores[-1] + 1)
    beyond = np.maximum(above[-1], 0) * last / scores[-1]
    return _Percentiles(np.append(scores, last), np.vstack([above, beyond]))
