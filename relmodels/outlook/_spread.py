"""The distribution of the share of a period that a unit loses.

Each outage or derating that touches the period takes a share x of what the others leave, so
y = -ln(1 - x) adds up over them. New ones are a compound Poisson sum, and the unit enters the
period on one outage at most. The sum's distribution comes from Fourier transforms on three grids
of y, since losses range from an hour to the whole period.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from relmodels._batch import Floats, Ints
from relmodels.outlook._streams import Flow

_RANGES = (1 / 16, 1 / 2, 4)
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
    """Gives the quantiles as [chance, unit]. Each flow comes with its starts in every step."""
    parts = [_Part(flow, starts, edges, first, end) for flow, starts in flows]
    quantiles = np.full((len(chances), units), np.inf)
    # The finest grid that reaches a quantile gives it, so the coarser are for the units left.
    left = np.arange(units)
    for reach in _RANGES:
        width, rows = reach / _NODES, np.arange(len(left))
        below = _below(parts, width, left)
        for chance, own in zip(chances, quantiles, strict=True):
            node = (below >= chance).argmax(axis=1)
            low, high = below[rows, node - 1], below[rows, node]
            y = width * np.where(
                node, node - 0.5 + (chance - low) / np.maximum(high - low, 1e-12), 0
            )
            own[left] = np.where((high >= chance) & np.isinf(own[left]), y, own[left])
        if not len(left := np.flatnonzero(np.isinf(quantiles).any(axis=0))):
            break
    return -np.expm1(-quantiles)


def loss_masses(
    edges: Floats, first: int, end: int, flows: Sequence[tuple[Flow, Floats]], units: int
) -> tuple[Floats, Floats, Floats]:
    """Gives rising shares, their chances as [unit, share], and each unit's chance of no loss."""
    parts = [_Part(flow, starts, edges, first, end) for flow, starts in flows]
    nodes, below, reached = [], [], -1.0
    for width in np.divide(_RANGES, _NODES):
        own = np.flatnonzero(width * np.arange(_NODES) > reached)
        nodes.append(width * own)
        below.append(_below(parts, width, np.arange(units))[:, own])
        reached = width * (_NODES - 0.5)
    rising = np.maximum.accumulate(np.hstack(below).clip(0, 1), axis=1)
    untouched = np.prod([np.ones(units), *(part.untouched() for part in parts)], axis=0)
    shares = np.append(-np.expm1(-np.concatenate(nodes)), 1)
    return shares, np.diff(rising, prepend=0, append=1), np.minimum(untouched, rising[:, 0])


def _below(parts: Sequence["_Part"], width: float, units: Ints) -> Floats:
    """Gives the distribution function of y on one grid, as [unit, node]."""
    places = (np.arange(_NODES * _POINTS_A_NODE) + 0.5) / _POINTS_A_NODE
    shares = -np.expm1(-width * places)
    exponent, entering = np.zeros((2, len(units), _NODES // 2 + 1), dtype=complex)
    for part in parts:
        part.add(shares, units, exponent, entering)
    entering += 1
    entering *= np.exp(exponent, out=exponent)
    # The mass at a node stands for the half cells on both sides of it.
    return (np.fft.irfft(entering) / _DAMPING).cumsum(axis=1)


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

    def add(self, shares: Floats, units: Ints, exponent: np.ndarray, entering: np.ndarray) -> None:
        """Adds these units' part to the transform's logarithm and to the entered outage's."""
        flow, law = self._flow, self._flow.law[units]
        filled = shares[:, None, None] / self._depths
        hours = np.minimum(filled, 1) * self._length
        if self._new.any():
            tail = (np.maximum(1 - filled, 0) * flow.survival(hours)).mean(axis=1)
            if flow.rate_variance.any():
                relative_variance = np.maximum(flow.rate_variance[units], 1e-6)
                new = _times(
                    -relative_variance * self._new[units], _transform(tail).take(law, axis=0)
                )
                exponent += _times(-1 / relative_variance, _log1p(new))
            else:
                exponent += _times(self._new[units], _transform(tail).take(law, axis=0))
        if self._carried.any():
            tail = ((filled < 1) * self._lasting_on(hours)).mean(axis=1)
            target = entering if flow.is_outage else exponent
            target += _times(self._carried[units], _transform(tail).take(law, axis=0))
        if len(cases := self._open[np.isin(flow.open[self._open], units)]):
            middles = shares[_POINTS_A_NODE // 4 :: _POINTS_A_NODE // 2, None]
            filled = middles / np.maximum(flow.open_depth[cases], 1e-6)
            tail = (filled < 1) * flow.lasting(self._begins + filled * self._length, cases)
            places = units.searchsorted(flow.open[cases])
            if flow.is_outage:
                np.add.at(entering, places, _transform(tail))
            else:
                np.add.at(exponent, places, np.log(1 + _transform(tail) + 1e-300))

    def untouched(self) -> Floats:
        """Gives each unit's chance that the flow takes nothing from the period."""
        flow, relative_variance = self._flow, np.maximum(self._flow.rate_variance, 1e-6)
        chance = np.exp(
            -np.log1p(relative_variance * self._new) / relative_variance - self._carried
        )
        if len(cases := self._open):
            np.multiply.at(
                chance, flow.open[cases], 1 - flow.lasting(np.array([self._begins]), cases)
            )
        return chance

    @cached_property
    def _open(self) -> Ints:
        """Gives those under way that may last into the period."""
        if not len(self._flow.open):
            return self._flow.open
        return np.flatnonzero(self._flow.lasting(np.array([self._begins])) > _NEGLIGIBLE)

    def _lasting_on(self, hours: Floats) -> Floats:
        """Gives the chance that one carried into the period lasts so many hours more."""
        grid, chance = self._lasting_by_law
        columns = (np.interp(hours[..., law], grid, chance[:, law]) for law in range(len(chance.T)))
        return np.stack(list(columns), axis=-1)

    @cached_property
    def _lasting_by_law(self) -> tuple[Floats, Floats]:
        grid = np.append(0, np.geomspace(0.05, self._length, 60))
        later, sooner = self._flow.integrals(np.array([grid + self._begins, grid]))[0]
        return grid, (later - sooner) / later[0]


def _times(factors: Floats, rows: np.ndarray) -> np.ndarray:
    """Multiplies complex rows by real factors, in place. numpy would make the factors complex."""
    parts = rows.view(np.float64)
    parts *= factors[:, None]
    return rows


def _log1p(values: np.ndarray) -> np.ndarray:
    """Works in place, where the real part is above -1. numpy's is slow, and loses digits near 0."""
    x, y = values.real.copy(), values.imag.copy()
    values.real, values.imag = np.log1p(x * (2 + x) + y * y) / 2, np.arctan(y / (1 + x))
    return values


def _transform(tail: Floats) -> np.ndarray:
    """Turns P(share > x) as [point, case] into E[z ** node] - 1 as [case, frequency].

    A share is split between the two nodes beside it, so that its mean is kept.
    """
    cells = tail.reshape(_NODES, len(tail) // _NODES, tail.shape[1]).mean(axis=1)
    return np.fft.rfft(-np.diff(cells, axis=0, prepend=0).T * _DAMPING)
