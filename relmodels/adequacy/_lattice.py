"""The evenly spaced MW on which a fleet's loss is tabulated, and the waves of its transform."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from relmodels._batch import Floats, Ints

Complex = NDArray[np.complex128]
# Capacities are taken to be whole multiples of this, if they are that to within rounding.
_FINEST_MW = 1e-4
# Deratings lie between the nodes, so their lattice is refined to about so many.
_NODES_FOR_DERATINGS = 1024


@dataclass(frozen=True)
class Lattice:
    """So many `nodes`, which lie `step` MW apart. If it `fits`, every capacity is on a node."""

    step: float
    nodes: int
    fits: bool

    @classmethod
    def of(cls, capacity: Floats, derated: bool, width: float, most_nodes: int) -> "Lattice":
        """Gives one that spans `width` MW, and fits the capacities if `most_nodes` allow that."""
        multiples = capacity / _FINEST_MW
        is_decimal = np.abs(multiples - multiples.round()).max() < 1e-4
        step = _FINEST_MW * np.gcd.reduce(multiples.round().astype(np.int64)) if is_decimal else 0
        if not step and np.ptp(capacity) == 0:
            step = capacity[0]
        width = max(width, _FINEST_MW)
        if not (fits := bool(width < step * most_nodes)):
            step = width / most_nodes
        elif derated:
            step /= np.ceil(_NODES_FOR_DERATINGS * step / max(width, step))
        return cls(float(step), fft.next_fast_len(int(width / step) + 4, real=True), fits)

    def between(self, mw: Floats) -> tuple[Ints, Floats]:
        """Gives the node at or below each MW, and the share of the way to the next."""
        place = mw / self.step
        node = np.floor(place + 1e-7)
        return node.astype(np.int64), np.where(place - node < 1e-7, 0, place - node)

    def histogram(self, mw: Floats, weights: Floats) -> Floats:
        """Parts each weight between the two nodes beside it, which keeps its mean."""
        node, share = self.between(mw.ravel())
        nodes, parts = np.append(node, node + 1), np.append(1 - share, share)
        sums = np.bincount(nodes % self.nodes, parts * np.tile(weights.ravel(), 2), self.nodes)
        return sums.astype(float)

    def waves(self, mw: Floats, frequencies: Ints, smooth: bool, damping: float = 0) -> Complex:
        """Gives the transform of a certain loss of each MW, as [..., frequency].

        Unless the distribution is `smooth`, a loss is parted between the nodes beside it. With
        `damping`, each node counts exp(-damping) times as much as the one before.
        """
        distinct, places = np.unique(mw, return_inverse=True)
        turn = -2j * np.pi * frequencies / self.nodes - damping
        if smooth:
            return np.exp(np.outer(distinct / self.step, turn))[places]
        node, share = self.between(distinct)
        return (np.exp(np.outer(node, turn)) * (1 + np.outer(share, np.expm1(turn))))[places]
