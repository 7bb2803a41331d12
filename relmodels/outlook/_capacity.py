"""The MW that a group of independent units has unavailable in an hour."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relmodels._arguments import checked, fraction, positive
from relmodels._batch import Batch, Floats, Ints
from relmodels._errors import ArgumentError
from relmodels._segments import Segments
from relmodels.outlook._streams import spread

# A grid's steps up to the group's capacity divide evenly among up to six equal units. A larger
# group gets a finer grid.
_GRIDS = ((6, 60, 64), (30, 240, 256), (np.inf, 960, 1024))


def unavailable_percentiles(
    capacity: ArrayLike,
    out: ArrayLike,
    *,
    derated: ArrayLike = 0,
    depth: ArrayLike = 0.25,
    by: ArrayLike | None = None,
    probabilities: ArrayLike = (0.9, 0.99),
) -> Floats:
    """Gives the MW as [probability, period, group], with the groups in their labels' order.

    `out` is each unit's chance of being on an outage, as [period, unit]. `derated` is the mean
    share of its capacity that deratings take, and `depth` the share that they take while they last.
    """
    size = positive("capacity", capacity)
    if size.ndim != 1:
        raise ArgumentError("capacity must be a flat list of numbers")
    levels = checked("probabilities", probabilities, lambda p: (p > 0) & (p < 1), "between 0 and 1")
    chance = np.atleast_2d(fraction("out", out))
    shape = len(chance), len(size)
    batch = Batch(by, len(size))
    order = np.argsort(batch.index, kind="stable")
    chance, lost, deep = (
        spread(name, fraction(name, values), shape)[:, order]
        for name, values in (("out", chance), ("derated", derated), ("depth", depth))
    )
    deep = np.clip(lost / np.maximum(1 - chance, 1e-12), np.maximum(deep, 1e-6), 1)
    partly, size, levels = np.minimum(lost / deep, 1 - chance), size[order], np.atleast_1d(levels)
    groups = Segments.of(batch.index[order], batch.size)
    first, second, third = (size**k * (chance + partly * deep**k) for k in (1, 2, 3))
    mean, variance = groups.sum(first), np.maximum(groups.sum(second - first**2), 1e-12)
    skew = groups.sum(third - 3 * first * second + 2 * first**3)
    z, total, largest = special.ndtri(levels)[:, None, None], groups.sum(size), groups.max(size)
    # Where no unit stands out of the sum, Cornish and Fisher's expansion holds.
    percentiles = mean + z * np.sqrt(variance) + (z**2 - 1) * skew / variance / 6
    lumpy = variance <= 10 * largest**2
    # Elsewhere it is the capacity outage probability table, over the range that matters.
    reach = np.minimum(
        total, np.where(groups.lengths > 6, 8 * np.sqrt(variance) + 3 * largest + mean, total)
    )
    for most, steps, nodes in _GRIDS:
        for period, left in enumerate(lumpy):
            if len(chosen := np.flatnonzero(left & (groups.lengths <= most))):
                members, rows = groups.take(chosen)
                step = reach[period, chosen] / steps
                whole = size[rows] / members.spread(step)
                states = (
                    (chance[period, rows], whole),
                    (partly[period, rows], whole * deep[period, rows]),
                )
                percentiles[:, period, chosen] = step * _table(
                    members.starts, states, nodes, levels
                )
        lumpy = lumpy & (groups.lengths > most)
    return percentiles.clip(0, total)


def _table(
    starts: Ints, states: tuple[tuple[Floats, Floats], ...], nodes: int, levels: Floats
) -> Ints:
    """Gives each group's percentiles in steps, by Fourier transform.

    A state is a chance and a size.
    """
    waves = _waves(nodes)
    units = 1 + sum(p[:, None] * waves[np.rint(size).astype(np.intp)] for p, size in states)
    below = np.fft.irfft(np.multiply.reduceat(units, starts)).cumsum(axis=1)
    return (below >= levels[:, None, None] - 1e-9).argmax(axis=2)


@cache
def _waves(nodes: int) -> np.ndarray:
    return np.exp(-2j * np.pi * np.outer(np.arange(nodes), np.arange(nodes // 2 + 1)) / nodes) - 1
