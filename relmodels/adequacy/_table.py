"""The capacity outage probability table of independent units, by their characteristic functions.

The transform of the MW out is the product of the units' own, φ(ω) = Π (p₀ + Σ p e^(-iωs)), where a
unit loses s MW with the chance p, and nothing with the chance p₀. Since
ln |φ(ω)| ≤ -Σ p₀ p (1 - cos ωs), one transform of a histogram shows which frequencies matter. For
a large fleet those are a few dozen. For a small one they are all, and it is the plain convolution.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from relmodels._batch import Bools, Floats, Ints
from relmodels.adequacy._lattice import Complex, Lattice

# What has a chance or a weight below exp(-_NEGLIGIBLE) is left out.
_NEGLIGIBLE = 30
# The transform's rounding errors are below this.
_NOISE = 1e-13
_CELLS_AT_ONCE = 2**15
# A distribution whose shortest wave has this many nodes is smooth.
_NODES_A_WAVE = 8


@dataclass(frozen=True)
class Losses:
    """Each unit loses `mw` with a `chance`, both as [period, state, unit], or else nothing."""

    chance: Floats
    mw: Floats

    @cached_property
    def mean(self) -> Floats:
        """Gives the mean MW lost, as [period, unit]."""
        return np.einsum("psu,psu->pu", self.chance, self.mw)

    @cached_property
    def variance(self) -> Floats:
        """Gives the variance of each period's sum."""
        squares = np.einsum("psu,psu,psu->p", self.chance, self.mw, self.mw)
        return np.maximum(squares - np.einsum("pu,pu->p", self.mean, self.mean), 0)

    def window(self) -> tuple[Floats, Floats]:
        """Gives the MW between which each period's sum lies, by Bernstein's inequality."""
        mean, largest = self.mean.sum(axis=1), self.mw.max() * _NEGLIGIBLE / 3
        reach = largest + np.sqrt(largest**2 + 2 * _NEGLIGIBLE * self.variance)
        return np.maximum(mean - reach, 0), np.minimum(mean + reach, self.mw[:, 0].sum(axis=1))

    def tilted(self, toward: float) -> tuple["Losses", float, Floats]:
        """Weights a loss x by exp(θx), so that the mean moves toward these MW, and never past them.

        Gives the weighted losses, Bennett's θ, and the logarithm of each period's mean weight.
        """
        excess, largest = max(toward - self.mean.sum(axis=1).max(), 0), self.mw.max()
        tilt = np.log1p(excess * largest / max(self.variance.max(), 1e-12 * largest**2)) / largest
        weights = self.chance * np.exp(tilt * self.mw)
        total = 1 + (weights - self.chance).sum(axis=1, keepdims=True)
        return Losses(weights / total, self.mw), float(tilt), np.log(total).sum(axis=(1, 2))


@dataclass(frozen=True)
class Table:
    """`tail` is the chance of more MW out than at each node, as [period, node].

    A period's nodes are those of the `lattice` from its `first` on.
    """

    lattice: Lattice
    first: Ints
    tail: Floats

    @classmethod
    def of(
        cls, losses: Losses, most_nodes: int, *, reach: Floats | float = 0, beyond: float = 0
    ) -> "Table":
        """It goes up to `reach` MW at least.

        With `beyond`, it holds only above so many MW, but keeps its digits however small the
        chances there are.
        """
        losses, tilt, scale = losses.tilted(beyond) if beyond > 0 else (losses, 0, np.zeros(1))
        low, high = losses.window()
        width = (np.maximum(high, reach) - low).max()
        lattice = Lattice.of(losses.mw[:, 0].max(axis=0), losses.mw.shape[1] > 1, width, most_nodes)
        first = lattice.between(low)[0]
        masses = _masses(losses, lattice, first)
        nodes = first[:, None] + np.arange(lattice.nodes)
        if tilt:
            masses *= np.exp(np.minimum(scale[:, None] - tilt * lattice.step * nodes, 0))
        tail = np.zeros_like(masses)
        tail[:, :-1] = masses[:, :0:-1].cumsum(axis=1)[:, ::-1]
        possible = np.where(losses.chance > 0, losses.mw, 0).max(axis=1).sum(axis=1)
        tail[nodes >= np.ceil(possible / lattice.step - 1e-7)[:, None]] = 0
        tail[tail < (0 if tilt else _NOISE)] = 0
        return cls(lattice, first, np.minimum(tail, 1))

    @property
    def middles(self) -> Floats:
        """Gives the MW halfway from each node to the next."""
        return self.lattice.step * (self.first[:, None] + np.arange(self.lattice.nodes) + 0.5)

    def at_least(self, tail: Floats) -> "Table":
        return replace(self, tail=np.maximum(self.tail, tail))

    def exceedance(self, mw: Floats, period: Ints) -> Floats:
        """Gives the chance that more than these MW are out."""
        if self.lattice.fits:
            return self._at(self.lattice.between(mw)[0], period)
        # A node then stands for the half steps on both sides of it.
        node, share = self.lattice.between(np.maximum(mw - self.lattice.step / 2, 0))
        chance = (1 - share) * self._at(node, period) + share * self._at(node + 1, period)
        return np.where(mw < 0, 1, chance)

    def excess(self, mw: Floats, period: Ints) -> Floats:
        """Gives the mean of the MW out beyond these, which is the integral of the tail."""
        node = (self.lattice.between(mw)[0] - self.first[period]).clip(0, self.lattice.nodes - 1)
        rest = mw - self.lattice.step * (node + self.first[period])
        tail = np.where(rest < 0, 1, self.tail[period, node])
        return np.maximum(self._integrals[period, node] - rest * tail, 0)

    def quantile(self, probability: float) -> Floats:
        """Gives the least MW that each period's loss stays within with this chance."""
        nodes = self.first + (self.tail <= 1 - probability + 1e-12).argmax(axis=1)
        return self.lattice.step * nodes

    def _at(self, node: Ints, period: Ints) -> Floats:
        own = node - self.first[period]
        return np.where(own < 0, 1, self.tail[period, own.clip(0, self.lattice.nodes - 1)])

    @cached_property
    def _integrals(self) -> Floats:
        return self.lattice.step * self.tail[:, ::-1].cumsum(axis=1)[:, ::-1]


def _masses(losses: Losses, lattice: Lattice, first: Ints) -> Floats:
    """Gives the chance of each node. A period that is like the one before takes its figures."""
    is_new = np.ones(len(first), dtype=bool)
    is_new[1:] = np.any([own[1:] != own[:-1] for own in (losses.chance, losses.mw)], axis=(0, 2, 3))
    periods = np.flatnonzero(is_new)
    matters = np.array([_matters(losses, lattice, period) for period in periods.tolist()])
    spectra = np.zeros(matters.shape, dtype=complex)
    # Taking the frequencies in parts bounds the memory, and keeps a part's waves in the cache.
    width = max(_CELLS_AT_ONCE // losses.mw.shape[2], 64)
    is_smooth = ~matters[:, lattice.nodes // _NODES_A_WAVE + 1 :].any(axis=1)
    for smooth in np.unique(is_smooth):
        frequencies = np.flatnonzero(matters[is_smooth == smooth].any(axis=0))
        for part in np.split(frequencies, range(width, len(frequencies), width)):
            rows = np.flatnonzero((is_smooth == smooth) & matters[:, part].any(axis=1))
            spectra[np.ix_(rows, part)] = _product(losses, lattice, periods[rows], part, smooth)
    masses = fft.irfft(spectra, lattice.nodes)[is_new.cumsum() - 1]
    return np.array([np.roll(own, -node) for own, node in zip(masses, first, strict=True)])


def _matters(losses: Losses, lattice: Lattice, period: int) -> Bools:
    """Tells whether each frequency does in this period."""
    chance = losses.chance[period]
    weights = chance * (1 - chance.sum(axis=0))
    if weights.sum() < _NEGLIGIBLE / 2:
        return np.ones(lattice.nodes // 2 + 1, dtype=bool)
    cosines = fft.rfft(lattice.histogram(losses.mw[period], weights)).real
    return weights.sum() - cosines < _NEGLIGIBLE


def _product(
    losses: Losses, lattice: Lattice, periods: Ints, frequencies: Ints, smooth: bool
) -> Complex:
    """Gives the product of the units' transforms, as [period, frequency]."""
    # The waves are [unit, state, frequency], and few units' sizes change from period to period.
    sizes = np.full(losses.mw.shape[:0:-1], np.nan)
    waves, products = np.zeros((*sizes.shape, len(frequencies)), dtype=complex), []
    for period in periods:
        if (changed := sizes != losses.mw[period].T).any():
            sizes = losses.mw[period].T
            waves[changed] = lattice.waves(sizes[changed], frequencies, smooth) - 1
        factors = np.einsum("su,usf->uf", losses.chance[period], waves.view(float)).view(complex)
        factors += 1
        products.append(factors.prod(axis=0))
    return np.array(products)
