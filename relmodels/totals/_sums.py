"""The distribution of a weighted sum of units' losses.

A unit alone has its own distribution. A sum in which no single loss stands out is a shifted
lognormal with the sum's first three moments. Any other is convolved by Fourier transform. What the
units share multiplies the sum by a lognormal factor that adds their covariances to its variance.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._arguments import checked, non_negative
from relmodels._batch import Batch, Floats, Ints
from relmodels._segments import Segments
from relmodels.outlook._streams import spread
from relmodels.totals._losses import PeriodLosses

# Three moments describe a sum whose skewness is below this.
_SMOOTH = 0.5
# The most units that a grid of so many nodes serves, since each adds a little to the variance.
_GRIDS = ((8, 128), (64, 512), (np.inf, 2048))
_NORMAL, _WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
_WEIGHTS /= _WEIGHTS.sum()


@dataclass(frozen=True, eq=False)
class Total:
    """Each group's total, in the order of its sorted `labels`. `quantiles` are [level, group]."""

    labels: np.ndarray
    mean: Floats
    quantiles: Floats
    chance_of_none: Floats


def add_up(
    losses: PeriodLosses,
    weight: ArrayLike = 1,
    *,
    mean: ArrayLike | None = None,
    by: ArrayLike | None = None,
    probabilities: ArrayLike = (0.1, 0.5, 0.9),
) -> Total:
    """Adds up the units of each group `by`, or all of them.

    `weight` is what each unit would lose in the whole period, such as its MWh or their price.
    With `mean`, each unit's losses are scaled to that mean, and still never exceed its weight.
    """
    units = len(losses.chances)
    levels = np.atleast_1d(
        checked("probabilities", probabilities, lambda p: (p > 0) & (p < 1), "between 0 and 1")
    )
    most = spread("weight", non_negative("weight", weight), (units,))
    means = most * losses.mean if mean is None else non_negative("mean", mean)
    means, share = spread("mean", means, (units,)), losses.chances @ losses.shares
    most, scale = np.maximum(most, means), means / np.maximum(share, 1e-12) * (share > 1e-12)
    batch = Batch(np.zeros(units, dtype=int) if by is None else by, units)
    order = np.argsort(batch.index, kind="stable")
    groups = Segments.of(batch.index[order], batch.size)
    total, ceiling = groups.sum(means[order]), groups.sum(most[order])
    first, second, third = (losses.chances @ losses.shares**k * scale**k for k in (1, 2, 3))
    variance = groups.sum(np.maximum(second - first**2, 0)[order])
    skew = groups.sum((third - 3 * first * second + 2 * first**3)[order])
    covariance = _covariances(losses, means, batch)
    common = covariance / np.maximum(total**2 + variance, 1e-300)
    # With a gamma factor on their number, Λ expected losses are none by (1 + vΛ)^(-1/v).
    with np.errstate(divide="ignore"):
        due = groups.sum(np.where(means > 0, -np.log(losses.chance_of_none), 0)[order])
    v = np.maximum(covariance / np.maximum(total**2, 1e-300), 1e-9)
    chance_of_none = np.exp(-np.log1p(v * due) / v)

    alone, varies = groups.lengths == 1, variance > 1e-12 * total**2
    quantiles = np.tile(total, (len(levels), 1))
    if len(own := np.flatnonzero(alone & varies)):
        unit = order[groups.starts[own]]
        quantiles[:, own] = scale[unit] * _of_units(losses, unit, levels)
    lumps = groups.max((second - first**2)[order]) > variance / 8
    left = varies & ~alone & (lumps | (np.abs(skew) > _SMOOTH * variance**1.5))
    if len(own := np.flatnonzero(varies & ~alone & ~left)):
        quantiles[:, own] = _by_moments(total[own], variance[own], skew[own], common[own], levels)
    # Cantelli's and Markov's inequalities both bound the highest quantile.
    odds, spread_of_all = 1 / (1 - levels.max()), variance + common * (total**2 + variance)
    reach = 1.3 * np.minimum(total + np.sqrt((odds - 1) * spread_of_all), odds * total)
    for size, nodes in _GRIDS:
        if len(own := np.flatnonzero(left & (groups.lengths <= size))):
            members, rows = groups.take(own)
            unit, step = order[rows], reach[own] / (nodes - 1)
            values = np.minimum(scale[unit, None] * losses.shares, most[unit, None])
            places = values / members.spread(step)[:, None]
            below = _convolved(places, losses.chances[unit], members.starts, nodes)
            below = _with_common_factor(below, common[own], chance_of_none[own])
            ends = np.arange(nodes, dtype=np.float64) + 0.5
            quantiles[:, own] = step * _inverted(ends, below, chance_of_none[own], levels)
        left &= groups.lengths > size
    quantiles = np.where(levels[:, None] <= chance_of_none, 0, quantiles.clip(0, ceiling))
    assert batch.labels is not None
    return Total(batch.labels, total, quantiles, chance_of_none)


def _covariances(losses: PeriodLosses, means: Floats, batch: Batch) -> Floats:
    """Gives the sum of the covariances between each group's different units."""
    added = np.zeros(batch.size)
    for factor in losses.shared:
        moving = means * losses.new * np.sqrt(factor.variance)
        cells, cell = np.unique(factor.group * batch.size + batch.index, return_inverse=True)
        pairs = np.bincount(cell, moving) ** 2 - np.bincount(cell, moving**2)
        added += np.bincount(cells % batch.size, np.maximum(pairs, 0), batch.size)
    return added


def _of_units(losses: PeriodLosses, units: Ints, levels: Floats) -> Floats:
    ends = np.append((losses.shares[1:] + losses.shares[:-1]) / 2, losses.shares[-1])
    below = losses.chances[units].cumsum(axis=1)
    shares = _inverted(ends, below, losses.chance_of_none[units], levels)
    # The last share is the whole period, which an outage takes exactly.
    return np.where(levels[:, None] > below[:, -2], losses.shares[-1], shares)


def _inverted(ends: Floats, below: Floats, none: Floats, levels: Floats) -> Floats:
    """`below` is the chance of at most each of `ends`, as [case, end]. Gives [level, case]."""
    ends, below = np.append(0, ends), np.column_stack([np.minimum(none, below[:, 0]), below])
    rows, quantiles = np.arange(len(below)), []
    for level in levels:
        node = np.count_nonzero(below < level, axis=1).clip(1, len(ends) - 1)
        low, high = below[rows, node - 1], below[rows, node]
        within = ((level - low) / np.maximum(high - low, 1e-12)).clip(0, 1)
        quantiles.append(ends[node - 1] + within * (ends[node] - ends[node - 1]))
    return np.array(quantiles)


def _by_moments(
    mean: Floats, variance: Floats, third: Floats, common: Floats, levels: Floats
) -> Floats:
    """`third` is the third central moment. The common factor's raw moments are 1, g and g³."""
    g = 1 + common
    square = (mean**2 + variance) * g
    cube = (third + 3 * mean * variance + mean**3) * g**3
    sd = np.sqrt(square - mean**2)
    skew = (cube - 3 * mean * square + 2 * mean**3) / sd**3
    # A lognormal's coefficient of variation c solves c³ + 3c = skewness.
    c = 2 * np.sinh(np.arcsinh(np.maximum(np.abs(skew), 1e-4) / 2) / 3)
    sigma = np.sqrt(np.log1p(c**2)) * np.where(skew < 0, -1, 1)
    z = special.ndtri(levels)[:, None]
    return mean + sd / np.copysign(c, sigma) * np.expm1(sigma * z - sigma**2 / 2)


def _convolved(places: Floats, chances: Floats, starts: Ints, nodes: int) -> Floats:
    """Gives each group's distribution function at the nodes. `places` are [unit, share] in nodes.

    A loss is split between the two nodes beside it, and one beyond the grid is left out. Damping
    keeps a sum beyond the grid from wrapping round onto its start.
    """
    places = np.minimum(places, nodes)
    node, width = places.astype(np.intp), nodes + 2
    cells, upper = (node + width * np.arange(len(node))[:, None]).ravel(), chances * (places - node)
    masses = np.bincount(cells, (chances - upper).ravel(), width * len(node))
    masses += np.bincount(cells + 1, upper.ravel(), width * len(node))
    damping = 1e-6 ** (np.arange(nodes) / nodes)
    waves = np.fft.rfft(masses.reshape(-1, width)[:, :nodes] * damping)
    below = (np.fft.irfft(np.multiply.reduceat(waves, starts)) / damping).cumsum(axis=1)
    return np.maximum.accumulate(below.clip(0, 1), axis=1)


def _with_common_factor(below: Floats, common: Floats, none: Floats) -> Floats:
    """Mixes the distribution functions over a lognormal factor, by Gauss-Hermite quadrature."""
    sigma, nodes = np.sqrt(np.log1p(common))[:, None], below.shape[1]
    known = np.column_stack([np.minimum(none, below[:, 0]), below, below[:, -1]])
    mixed = np.zeros_like(below)
    for z, weight in zip(_NORMAL, _WEIGHTS, strict=True):
        at = (np.arange(nodes) + 0.5) * np.exp(sigma**2 / 2 - sigma * z)
        # The first cell is half as wide as the others.
        place = np.minimum(np.where(at < 0.5, 2 * at, at + 0.5), nodes)
        low, high = (np.take_along_axis(known, place.astype(np.intp) + k, 1) for k in (0, 1))
        mixed += weight * (low + place % 1 * (high - low))
    return mixed
