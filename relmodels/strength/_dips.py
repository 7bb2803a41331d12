"""Pulsation about a static margin that differs from element to element.

An element of margin z > 0 fails within t hours with probability g(z) = 1 − exp(−ν₀·t·e^(−z²/2S²)),
S being the pulsation's standard deviation. With F the distribution of the static margin, and by
parts, the share that pulsation breaks is ∫ (F(z) − F(0))·(−g′(z)) dz over z > 0. F does not depend
on t, so it is computed once, at the nodes of that integral.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from relmodels._batch import Floats, Ints
from relmodels._segments import Segments
from relmodels.strength._interference import laws
from relmodels.strength._laws import Law

# Panels end at these multiples of S, and at these standard scores of the margin, so that neither
# factor changes fast within one. Beyond the last of either, no float can hold what is left.
_DEPTHS = np.append(np.arange(0, 10, 0.5), np.arange(10, 41, 2))
_SCORES = np.linspace(-39, 39, 53)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
# A panel whose ends both lie so many e-folds below the integrand's top adds nothing to it.
_NEGLIGIBLE = 40


@dataclass(frozen=True)
class Dips:
    """The pulsating limit states of each element, and the nodes of each state's integral."""

    states: Segments
    nodes: Segments
    # At each node: ln ν(z), and ln of (F(z) − F(0)) / (1 − F(0)) × z/S² × its weight.
    log_rate: Floats
    log_weight: Floats

    @classmethod
    def of(cls, states: Segments, peak_rate: Floats, *figures: np.ndarray) -> Dips:
        """`peak_rate` is ν₀. `figures` are the arguments of `_nodes`, for each limit state."""
        by_row = [_nodes(*row) for row in zip(*figures, strict=True)]
        nodes = Segments(np.array([row.shape[1] for row in by_row], dtype=np.intp))
        depth, log_weight = np.hstack([np.zeros((2, 0)), *by_row])
        return cls(states, nodes, nodes.spread(np.log(peak_rate)) - depth**2 / 2, log_weight)

    def first_hazard(self) -> Floats:
        return self.states.sum(self.nodes.sum(np.exp(self.log_weight + self.log_rate)))

    @np.errstate(divide="ignore", over="ignore")
    def log_survival(self, elements: Ints, hours: Floats) -> Floats:
        """Gives these elements' log survival if they hold at first. The arguments broadcast."""
        elements, hours = np.broadcast_arrays(elements, hours)
        states, chosen = self.states.take(elements.ravel())
        nodes, rows = self.nodes.take(chosen)
        log_dips = self.log_rate[rows] + nodes.spread(states.spread(np.log(hours.ravel())))
        broken = nodes.sum(np.exp(self.log_weight[rows] + log_dips - np.exp(log_dips)))
        return states.sum(np.log1p(-np.minimum(broken, 1))).reshape(hours.shape)


@np.errstate(all="ignore")
def _nodes(
    factor: Floats, strength_cv: Floats, stress_cv: Floats, pairing: int, sd: float
) -> Floats:
    """Gives z/S at each node of one limit state, and the logarithm of its weight."""
    strength, stress = laws(pairing, factor, strength_cv, stress_cv)
    spreads = np.array([strength.mean * strength.cv, stress.cv])
    own, other = spreads / np.hypot(*spreads)
    margins = strength.at(own * _SCORES) - stress.at(-other * _SCORES)
    edges = np.unique(np.append(_DEPTHS, np.clip(margins / sd, 0, _DEPTHS[-1])))
    half = np.diff(edges)[:, None] / 2
    depth = (edges[:-1, None] + half * (1 + _NODES)).ravel()
    below = np.minimum(_log_margin_below(strength, stress, np.append(0, depth * sd)), 0)
    static, below = below[0], below[1:]
    between = below + np.log(-np.expm1(np.fmin(static - below, 0)))
    holds = np.log(max(-np.expm1(static), 1e-16))
    return np.array([depth, between - holds + np.log(depth * (half * _WEIGHTS).ravel())])


def _log_margin_below(strength: Law, stress: Law, z: Floats) -> Floats:
    """Gives ln P(strength − stress < z), for z from 0 on."""
    if strength.name == stress.name == "normal":
        return log_ndtr((z + 1 - strength.mean) / np.hypot(strength.mean * strength.cv, stress.cv))
    if stress.cv < 1e-9:
        return strength.log_below(1 + z)
    if strength.cv < 1e-9:
        return stress.log_above(np.maximum(strength.mean - z, stress.least))

    def log_integrand(load: Floats, margin: Floats) -> Floats:
        holding = np.maximum(load + margin, strength.least)
        return stress.log_density(load) + strength.log_below(holding)

    margin = z[:, None]
    edges = np.hstack(np.broadcast_arrays(stress.at(_SCORES), strength.at(_SCORES) - margin))
    least = np.maximum(stress.least, strength.least - margin)
    edges = np.sort(np.maximum(edges, least))
    heights = np.nan_to_num(log_integrand(edges, margin), nan=-np.inf, neginf=-np.inf)
    top = np.maximum(heights.max(axis=1), -1e4)
    counts = np.maximum(heights[:, 1:], heights[:, :-1]) > top[:, None] - _NEGLIGIBLE
    row, panel = np.nonzero(counts & (np.diff(edges) > 0))
    half = (edges[row, panel + 1] - edges[row, panel])[:, None] / 2
    terms = log_integrand(edges[row, panel, None] + half * (1 + _NODES), margin[row])
    areas = np.exp(np.minimum(terms - top[row, None], 700)) @ _WEIGHTS * half[:, 0]
    return top + np.log(np.bincount(row, areas, len(z)))
