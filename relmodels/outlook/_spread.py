"""The distribution of the share of a period that a unit loses.

Each outage or derating that touches the period takes a share x of what the others leave, so
y = -ln(1 - x) adds up over them. New ones are a compound Poisson sum, and the unit enters the
period on one outage at most. The sum's distribution comes from Fourier transforms on three grids
of y, since losses range from an hour to the whole period.
"""

from collections.abc import Sequence

import numpy as np

from relmodels._batch import Floats
from relmodels.outlook._streams import Flow

_RANGES = (4, 1 / 2, 1 / 16)
_NODES, _POINTS_A_NODE = 64, 8
# Damping the far nodes keeps a sum beyond the grid from wrapping round onto its start.
_DAMPING = 1e-5 ** (np.arange(_NODES) / _NODES)
# Deratings differ in depth: a third each are taken at these multiples of their mean.
_DEPTHS = np.array([0.4, 0.85, 1.75])
_NEGLIGIBLE = 1e-4


def loss_quantiles(
    chances: Floats,
    edges: Floats,
    first: int,
    end: int,
    flows: Sequence[tuple[Flow, Floats]],
    units: int,
) -> Floats:
    """As [chance, unit]. Each flow comes with its expected starts in every step."""
    parts = [_Part(flow, starts, edges, first, end) for flow, starts in flows]
    found = np.full((len(chances), units), np.inf)
    rows = np.arange(units)
    for reach in _RANGES:
        width = reach / _NODES
        places = (np.arange(_NODES * _POINTS_A_NODE) + 0.5) / _POINTS_A_NODE
        shares = -np.expm1(-width * places)
        exponent, entering = np.zeros((2, units, _NODES // 2 + 1), dtype=complex)
        for part in parts:
            part.add(shares, exponent, entering)
        masses = np.fft.irfft(np.exp(exponent) * (1 + entering)) / _DAMPING
        # The mass at a node stands for the half cells on both sides of it.
        below = np.pad(masses.cumsum(axis=1), ((0, 0), (1, 0)))
        for chance, own in zip(chances, found, strict=True):
            node = (below[:, 1:] >= chance).argmax(axis=1)
            low, high = below[rows, node], below[rows, node + 1]
            y = width * np.where(
                node, node - 0.5 + (chance - low) / np.maximum(high - low, 1e-12), 0
            )
            np.copyto(own, y, where=high >= chance)
    return -np.expm1(-found)


class _Part:
    """One flow's part in the loss of a period."""

    def __init__(self, flow: Flow, starts: Floats, edges: Floats, first: int, end: int) -> None:
        self._flow, self._begins, self._length = flow, edges[first], edges[end] - edges[first]
        lengths = np.diff(edges)
        self._new = lengths[first:end] @ flow.rate[first:end]
        self._carried = np.zeros(len(flow.law))
        if first and flow.rate.any():
            once = flow.integrals(self._begins - edges[: first + 1])[0]
            lasting = -np.diff(once, axis=0) / lengths[:first, None]
            self._carried = np.einsum("su,su->u", lasting[:, flow.law], starts[:first])
        self._depths = np.ones((1, flow.laws))
        if not flow.is_outage:
            counts = np.maximum(np.bincount(flow.law, minlength=flow.laws), 1)
            usual = np.bincount(flow.law, flow.depth, flow.laws) / counts
            self._depths = (_DEPTHS[:, None] * usual).clip(1e-6, 1)
            # A unit whose deratings are deeper than its fleet's gets more of them instead.
            weight = flow.depth / self._depths.mean(axis=0)[flow.law]
            self._new, self._carried = self._new * weight, self._carried * weight

    def add(self, shares: Floats, exponent: np.ndarray, entering: np.ndarray) -> None:
        """Add to the logarithm of the transform, and to that of the outage entered with."""
        flow = self._flow
        filled = shares[:, None, None] / self._depths
        hours = np.minimum(filled, 1) * self._length
        if self._new.any():
            tail = (np.maximum(1 - filled, 0) * flow.survival(hours)).mean(axis=1)
            new = self._new[:, None] * _transform(tail)[flow.law]
            if flow.rate_variance.any():
                doubt = np.maximum(flow.rate_variance, 1e-6)[:, None]
                new = _log(1 - doubt * new) * (-1 / doubt)
            exponent += new
        if self._carried.any():
            tail = ((filled < 1) * self._lasting_on(hours)).mean(axis=1)
            target = entering if flow.is_outage else exponent
            target += self._carried[:, None] * _transform(tail)[flow.law]
        if len(flow.open):
            cases = np.flatnonzero(flow.lasting(np.array([self._begins])) > _NEGLIGIBLE)
            middles = shares[_POINTS_A_NODE // 4 :: _POINTS_A_NODE // 2, None]
            filled = middles / np.maximum(flow.open_depth[cases], 1e-6)
            tail = (filled < 1) * flow.lasting(self._begins + filled * self._length, cases)
            if flow.is_outage:
                np.add.at(entering, flow.open[cases], _transform(tail))
            else:
                np.add.at(exponent, flow.open[cases], _log(1 + _transform(tail) + 1e-300))

    def _lasting_on(self, hours: Floats) -> Floats:
        """Of one that began before the period and reached it: the chance of so many hours more."""
        grid = np.append(0, np.geomspace(0.05, self._length, 60))
        later, sooner = self._flow.integrals(np.array([grid + self._begins, grid]))[0]
        chance = (later - sooner) / later[0]
        columns = (np.interp(hours[..., law], grid, chance[:, law]) for law in range(len(chance.T)))
        return np.stack(list(columns), axis=-1)


def _log(values: np.ndarray) -> np.ndarray:
    """numpy's complex logarithm takes great pains near 1, which is where these lie."""
    logs = np.empty_like(values)
    logs.real, logs.imag = np.log(np.abs(values)), np.angle(values)
    return logs


def _transform(tail: Floats) -> np.ndarray:
    """From P(share > x) as [point, case], to E[z ** node] - 1 as [case, frequency].

    A share is split between the two nodes beside it, so that its mean is kept.
    """
    cells = tail.reshape(_NODES, len(tail) // _NODES, tail.shape[1]).mean(axis=1)
    return np.fft.rfft(-np.diff(cells, axis=0, prepend=0).T * _DAMPING)
