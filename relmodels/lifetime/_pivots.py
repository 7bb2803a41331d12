"""Confidence bounds that hold in small samples, from a likelihood's curvature alone.

A fit has two nearly independent errors: of its shape, and of its level given the shape. Each gets
bounds from the gamma distribution that is exact in the textbook cases (a complete normal sample,
an exponential one, heavy censoring). Bounds on anything else add the two effects in quadrature.
"""

import numpy as np
from scipy import special

from relmodels._batch import Floats
from relmodels.lifetime._families import Family

# Below this information for each failure, late entry has hidden most of what shows the shape.
_THIN = 0.45


def tails(level: float, like: Floats) -> Floats:
    """Gives the two tail probabilities, along a new first axis."""
    return np.array([(1 - level) / 2, (1 + level) / 2]).reshape(2, *[1] * np.ndim(like))


def count_bounds(failures: Floats, share: Floats, level: float) -> Floats:
    """Gives bounds on (true rate / estimated rate), `share` being the runs that ended in failure.

    Exact for a complete sample. Under heavy censoring the count is Poisson: Jeffreys' interval.
    """
    return special.gammaincinv(failures + (1 - share) / 2, tails(level, failures)) / failures


def _shape_pivot(
    family: Family, information: Floats, share: Floats
) -> tuple[Floats, Floats, Floats]:
    """Gives (p, a, d) such that a ρ^p ~ Gamma(d), for ρ = true shape / estimate."""
    power = 1 + (family.pivot_power - 1) * share
    a = information / power**2
    return power, a, np.maximum(a - family.pivot_loss * share / power, a / 3)


def ageing(
    family: Family, shape: Floats, information: Floats, failures: Floats, share: Floats
) -> Floats:
    """Gives the one-sided p-value of a Weibull shape of 1, from the pivots of `shape_bounds`."""
    power, a, degrees = _shape_pivot(family, information, share)
    normal = special.ndtr((1 / shape - 1) * np.sqrt(information)) * (information < _THIN * failures)
    return np.maximum(special.gammainc(degrees, a / shape**power), normal)


def shape_bounds(
    family: Family, information: Floats, failures: Floats, share: Floats, level: float
) -> Floats:
    """Gives bounds on (true shape / estimate) = ρ, from a ρ^p ~ Gamma(a - loss / p), a = I / p²."""
    power, a, degrees = _shape_pivot(family, information, share)
    bounds = (_gamma_bounds(degrees, level) / a) ** (1 / power)
    # Late entry can leave far less information than the failures alone would carry. The
    # estimate is then normal rather than skewed, and has no bias to take off.
    normal = 1 + special.ndtri((1 + level) / 2) / np.sqrt(information)
    bounds[1] = np.maximum(bounds[1], np.where(information < _THIN * failures, normal, 1))
    bounds[0] = np.minimum(np.maximum(bounds[0], 1e-6), 1)
    return bounds


def level_bounds(
    family: Family, information: Floats, failures: Floats, share: Floats, level: float
) -> Floats:
    """Bounds on the level's error when the shape is known."""
    # As in Student's t, the spread was measured from a fitted centre.
    error = np.sqrt(failures / np.maximum(failures - share / 2, failures / 2) / information)
    if not family.skewed_level:
        return special.ndtri(tails(level, failures)) * error
    ratio = _gamma_bounds(failures + (1 - share) / 2, level) / failures
    return np.log(ratio) * np.sqrt(failures) * error


def combine(centre: Floats, by_shape: Floats, by_level: Floats) -> Floats:
    """Gives bounds on a quantity, from its values at each error's two bounds (first axis)."""
    moves = np.nan_to_num(np.array([by_shape - centre, by_level - centre]), posinf=1e9, neginf=-1e9)
    down, up = np.minimum(moves.min(axis=1), 0), np.maximum(moves.max(axis=1), 0)
    return np.array([centre - np.hypot(*down), centre + np.hypot(*up)])


def scale_bounds(pivot: Floats, shapes: Floats, levels: Floats) -> Floats:
    """Bounds on shape * ln(true scale / estimate), where z = shape * ln(t / scale) is linear.

    Fieller's way: the ages at which a bound on z reaches 0. `pivot` is the z that the shape's
    error leaves alone, so each bound solves z² = level² + (z - pivot)² (ρ - 1)².
    """
    sign = np.array([-1.0, 1.0]).reshape(2, *[1] * np.ndim(pivot))
    m, error = sign * pivot, np.abs(levels[::-1])
    d2 = (np.where(m < error, shapes[0], shapes[1]) - 1) ** 2
    root = np.sqrt(m**2 * d2 + (1 - d2) * error**2)
    return sign * (m + np.where(m > 0, (error**2 - m**2) / (m + root), (root - m) / (1 - d2)))


def _gamma_bounds(a: Floats, level: float) -> Floats:
    """Gamma quantiles: Wilson and Hilferty's cube where it is good, being 50 times cheaper."""
    probability = tails(level, a)
    bounds = a * (1 - 1 / (9 * a) + special.ndtri(probability) / (3 * np.sqrt(a))) ** 3
    small = np.asarray(a < 8)
    if small.any():
        bounds[:, small] = special.gammaincinv(np.asarray(a)[small], probability.reshape(2, 1))
    return bounds
