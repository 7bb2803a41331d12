"""The log-likelihood of two mixed Weibulls, with its exact gradient and Hessian.

A point is (logit w, ln b₁, μ₁, ln b₂, μ₂), where z = b (x - μ) and x is the log of the hours.
"""

from collections.abc import Callable, Sequence

import numpy as np

from relmodels._batch import Floats, Ints
from relmodels.lifetime._solvers.profile import Terms

# A formula gives one component's log-probability of each row, and its derivatives in ln b and in
# -b μ (with b held still): value, 2 slopes, 3 curvatures. Arrays are (component, row).
Formula = Callable[[Floats], tuple[Floats, ...]]
# Work is done in blocks of about this many rows, which bounds memory and stays in the cache.
_BLOCK = 8192


def evaluate(terms: Sequence[Terms], point: Floats, series: Ints) -> tuple[Floats, Floats, Floats]:
    """Gives value, gradient and Hessian of each point, on the rows of its series."""
    value, slope = np.zeros(len(point)), np.zeros((5, len(point)))
    hessian = np.zeros((5, 5, len(point)))
    for rows, formula in zip(terms, (_exact, _survived, _spanned), strict=True):
        if not rows.x.size:
            continue
        block = rows.segments.lengths[series].cumsum() // _BLOCK
        for chosen in np.split(np.arange(len(point)), np.flatnonzero(np.diff(block)) + 1):
            part = _block(rows.take(series[chosen]), formula, point[chosen].T)
            value[chosen] += part[0]
            slope[:, chosen] += part[1]
            hessian[..., chosen] += part[2]
    return value, slope.T, hessian.transpose(2, 0, 1)


def _block(rows: Terms, formula: Formula, point: Floats) -> tuple[Floats, Floats, Floats]:
    spread, total = rows.segments.spread, rows.segments.sum
    shape, location = np.exp(point[1::2]), point[2::2]
    log_weight = -np.logaddexp(0, np.array([-point[0], point[0]]))
    z = np.clip(spread(shape) * (rows.x[..., None, :] - spread(location)), -300, 60)
    own, by_shape, by_level, *curvatures = formula(z)
    # An exact failure's density also holds the factor b.
    own += spread(log_weight + point[1::2] * (formula is _exact))
    top = np.maximum(own[0], own[1])
    share = np.exp(np.maximum(own - top, -700))
    both = share[0] + share[1]
    share /= both
    weighted = share if rows.weights is None else share * rows.weights

    # With shares p and q = 1 - p: gradient p g₁ + q g₂, Hessian p H₁ + q H₂ + p q (g₁ - g₂)².
    count, weight = total(weighted), np.exp(log_weight)
    slope, hessian = np.empty((5, len(count[0]))), np.empty((5, 5, len(count[0])))
    slope[0] = count[0] * weight[1] - count[1] * weight[0]
    slope[1::2], slope[2::2] = total(weighted * by_shape), total(weighted * by_level)
    gaps = (1.0, by_shape[0], by_level[0], -by_shape[1], -by_level[1])
    overlap = weighted[0] * share[1]
    for i in range(5):
        scaled = overlap * gaps[i]
        for j in range(i, 5):
            hessian[i, j] = total(scaled * gaps[j])
    hessian[0, 0] -= count.sum(axis=0) * weight[0] * weight[1]
    for (i, j), curvature in zip(((1, 1), (1, 2), (2, 2)), curvatures, strict=True):
        hessian[[i, i + 2], [j, j + 2]] += total(weighted * curvature)
    above = np.triu_indices(5, 1)
    hessian[above[::-1]] = hessian[above]
    factor = np.ones_like(slope)
    factor[2::2] = -shape
    return rows.sum(top + np.log(both)), slope * factor, hessian * factor * factor[:, None]


def _exact(z: Floats) -> tuple[Floats, ...]:
    hazard = np.exp(z)
    slope = 1 - hazard
    cross = slope - z * hazard
    return z - hazard, 1 + z * slope, slope, z * cross, cross, -hazard


def _survived(z: Floats) -> tuple[Floats, ...]:
    log_survival = -np.exp(z)
    cross = log_survival * (1 + z)
    return log_survival.copy(), z * log_survival, log_survival, z * cross, cross, log_survival


def _spanned(z: Floats) -> tuple[Floats, ...]:
    hazard = np.exp(z)
    # Both ends may be clipped to one value, in a component that has no share of the row anyway.
    gap = np.maximum(hazard[1] - hazard[0], 1e-12 * hazard[1])
    inside = -np.expm1(-gap)
    first = np.array([-hazard[0], hazard[1] * np.exp(-gap)]) / inside
    second = first * (1 - hazard)
    by_shape, by_level = (first * z).sum(axis=0), first.sum(axis=0)
    return (
        np.log(inside) - hazard[0],
        by_shape,
        by_level,
        (second * z * z).sum(axis=0) + by_shape * (1 - by_shape),
        (second * z).sum(axis=0) + by_level * (1 - by_shape),
        second.sum(axis=0) - by_level**2,
    )
