"""What a job would cost in each period, given the others that are under way."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import fft

from relmodels._batch import Floats, Ints
from relmodels.adequacy._lattice import Complex, Lattice
from relmodels.adequacy._supply import Supply

_LEVELS = 48
# The exact cost is searched if its lattice needs no more nodes than this, nor all jobs more cells.
_MOST_NODES, _MOST_CELLS = 4096, 2**23
# Over the whole lattice. It keeps a unit's transform from 0, as at an outage rate of a half.
_DAMPING = 0.7


@dataclass(frozen=True)
class Demand:
    """Flat arrays: each reading's MW, the period that it lies in, and the hours that it counts."""

    mw: Floats
    period: Ints
    hours: Floats

    def unserved(self, supply: Supply, more_mw: Floats | None = None) -> Floats:
        """Gives each period's EUE, with so many MW more demand in each."""
        mw = self.mw if more_mw is None else self.mw + more_mw[self.period]
        unserved = supply._table.excess(supply.capacity_mw[self.period] - mw, self.period)
        return np.bincount(self.period, self.hours * unserved, len(supply.capacity_mw)).astype(
            float
        )

    def peaks(self, periods: int) -> Floats:
        """Gives each period's highest reading. One without any takes the highest of all."""
        peaks = np.full(periods, -np.inf)
        np.maximum.at(peaks, self.period, self.mw)
        return np.where(np.isinf(peaks), peaks.max(), peaks)


class Cost(Protocol):
    # About how many numbers `added` works through.
    work: int

    def added(self, job: int, span: slice) -> Floats:
        """Gives what the job would add in each of these periods. It must not be placed."""

    def change(self, job: int, span: slice, sign: int) -> None:
        """Takes the job's unit out in these periods with the sign 1, and puts it back with -1."""


class Levelling:
    """The sum of the squares of `level` plus the jobs' `mw`, which are [job, period]."""

    def __init__(self, level: Floats, mw: Floats) -> None:
        self._level, self._mw, self.work = level - level.min(), mw, len(level)

    def added(self, job: int, span: slice) -> Floats:
        return self._mw[job, span] * (2 * self._level[span] + self._mw[job, span])

    def change(self, job: int, span: slice, sign: int) -> None:
        self._level[span] += sign * self._mw[job, span]


class MoreDemand:
    """Takes a unit that is out for so much more demand, which is close for all but small fleets.

    Where the EUE grows as exp(θ demand), a unit with A MW available carries -ln E[exp(-θA)] / θ.
    """

    def __init__(self, supply: Supply, demand: Demand, unit: Ints) -> None:
        shortfall = supply.shortfall(demand.mw, demand.period)
        hours, energy = (float(demand.hours @ own) for own in shortfall)
        slope = max(hours / max(energy, 1e-300), 1e-9)
        chance, lost = supply._losses.chance[..., unit], supply._losses.mw[..., unit]
        slope = min(slope, 30 / max(lost.max(), 1))
        self._mw = (lost[:, 0] - np.log1p((chance * np.expm1(slope * lost)).sum(axis=1)) / slope).T
        self._most = max(self._mw.max(axis=1).sum(), 1e-9)
        # The levels lie closest where few units are out.
        levels = self._most * np.linspace(0, 1, _LEVELS) ** 2
        each = np.ones(len(supply.capacity_mw))
        eue = np.transpose([demand.unserved(supply, level * each) for level in levels])
        self._logs = np.log(eue + 1e-12 * eue[:, 0].sum() + 1e-30).ravel()
        # All periods' levels stand in one row, so that one interpolation serves them.
        self._more: Floats = np.arange(len(each), dtype=np.float64) * float(2 * self._most)
        self._levels = (self._more[:, None] + levels).ravel()
        self._now, self.work = self._at(self._more), 100 * len(each)

    def added(self, job: int, span: slice) -> Floats:
        return self._at(self._more[span] + self._mw[job, span]) - self._now[span]

    def change(self, job: int, span: slice, sign: int) -> None:
        self._more[span] += sign * self._mw[job, span]
        self._now[span] = self._at(self._more[span])

    def _at(self, more: Floats) -> Floats:
        return np.exp(np.interp(more + 1e-9 * self._most, self._levels, self._logs))


class Exact:
    """The EUE of independent units, as a sum over the frequencies of their transform.

    By Parseval's identity it is Σ φ conj(G), where G is the transform of the energy that would go
    unserved at each MW out. To take a unit out is to swap its factor of φ for that of its capacity.
    """

    def __init__(self, supply: Supply, demand: Demand, unit: Ints, lattice: Lattice) -> None:
        self._losses, self._lattice = supply._losses, lattice
        self._frequencies = np.arange(lattice.nodes // 2 + 1)
        damped = np.exp(_DAMPING / lattice.nodes * np.arange(lattice.nodes))
        self._terms = fft.rfft(_unserved_at_nodes(supply, demand, lattice) * damped).conj()
        self._terms *= np.where(2 * self._frequencies % lattice.nodes, 2, 1) / lattice.nodes
        ratios = {}
        for each in range(self._losses.mw.shape[2]):
            factor, whole = self._factors(each)
            self._terms *= factor
            if each in unit:
                ratios[each] = whole / factor
        self._ratios = [ratios[each] for each in unit]
        # The real part of a product is the dot product of one factor with the other's conjugate.
        self._gains = [(ratio - 1).conj().view(float) for ratio in self._ratios]
        self.work = self._terms.size

    @staticmethod
    def lattice_for(supply: Supply, unit: Ints) -> Lattice | None:
        """Gives none for a fleet that fails together, or is too large to be searched so."""
        losses = supply._losses
        periods, states, units = losses.mw.shape
        width = supply.capacity_mw.max()
        lattice = Lattice.of(losses.mw[:, 0].max(axis=0), states > 1, width, _MOST_NODES)
        cells = periods * lattice.nodes // 2 * max(units, len(unit))
        return lattice if supply._together is None and cells <= _MOST_CELLS else None

    def added(self, job: int, span: slice) -> Floats:
        terms, gains = self._terms[span].view(float), self._gains[job]
        return terms @ gains[0] if len(gains) == 1 else np.einsum("pf,pf->p", terms, gains[span])

    def change(self, job: int, span: slice, sign: int) -> None:
        ratio = self._ratios[job]
        ratio = ratio[span] if len(ratio) > 1 else ratio
        self._terms[span] *= ratio if sign > 0 else 1 / ratio

    def _factors(self, unit: int) -> tuple[Complex, Complex]:
        """Gives the unit's transform as it is, and when it is out. One row is for all periods."""
        chance, mw = self._losses.chance[..., unit], self._losses.mw[..., unit]
        mw = mw[:1] if (mw == mw[0]).all() else mw
        chance = chance[:1] if (chance == chance[0]).all() else chance
        waves = self._lattice.waves(mw, self._frequencies, False, _DAMPING / self._lattice.nodes)
        return 1 + (chance[:, None] @ (waves - 1).view(float))[:, 0].view(complex), waves[:, 0]


def _unserved_at_nodes(supply: Supply, demand: Demand, lattice: Lattice) -> Floats:
    """Gives the MWh that each period leaves unserved with each node's MW out."""
    reserve = supply.capacity_mw[demand.period] - demand.mw
    first = (lattice.between(reserve)[0] + 1).clip(0, lattice.nodes)
    cells, shape = demand.period * (lattice.nodes + 1) + first, (len(supply.capacity_mw), -1)
    hours, met = (
        np.bincount(cells, weights, shape[0] * (lattice.nodes + 1)).reshape(shape).cumsum(axis=1)
        for weights in (demand.hours, demand.hours * reserve)
    )
    return hours[:, :-1] * lattice.step * np.arange(lattice.nodes) - met[:, :-1]
