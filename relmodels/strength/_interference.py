"""ln q, the logarithm of the probability that stress exceeds strength."""

import numpy as np
from scipy.special import log_ndtr, logsumexp

from relmodels._batch import Floats
from relmodels.strength._laws import LAWS, Law

# Φ(−39) is below the smallest float, so nothing beyond these edges can count.
_EDGES = np.linspace(-39, 39, 105)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_GROUP = 200
# A scatter of 0 is computed as this, which changes no digit that a float holds of most q.
_LEAST_CV = 1e-150


def log_failure_probability(
    factor: Floats, strength_cv: Floats, stress_cv: Floats, pairing: np.ndarray
) -> Floats:
    """`pairing` is 3 × the strength law's place in LAWS + the stress law's."""
    arrays = np.broadcast_arrays(factor, strength_cv, stress_cv, pairing)
    factor, strength_cv, stress_cv, pairing = (array.ravel() for array in arrays)
    result = np.empty(len(factor))
    for code in np.unique(pairing):
        alike = np.flatnonzero(pairing == code)
        for rows in np.array_split(alike, 1 + len(alike) // _GROUP):
            figures = (values[rows, None] for values in (factor, strength_cv, stress_cv))
            result[rows] = _pair(*laws(code, *figures))[:, 0]
    return np.minimum(result, 0).reshape(arrays[0].shape)


def laws(pairing: int, factor: Floats, strength_cv: Floats, stress_cv: Floats) -> tuple[Law, Law]:
    """Gives the strength and the stress, in units of the mean stress."""
    strength, stress = (LAWS[place] for place in divmod(int(pairing), len(LAWS)))
    return (
        Law(strength, factor, np.maximum(strength_cv, _LEAST_CV)),
        Law(stress, np.ones(1), np.maximum(stress_cv, _LEAST_CV)),
    )


def _pair(strength: Law, stress: Law) -> Floats:
    if strength.name == stress.name == "normal":
        return log_ndtr((1 - strength.mean) / np.hypot(strength.mean * strength.cv, stress.cv))
    if strength.name == stress.name == "lognormal":
        gap = np.log(stress.at(np.zeros(1)) / strength.at(np.zeros(1)))
        return log_ndtr(gap / np.hypot(strength.log_sd, stress.log_sd))
    # Far tails overflow or vanish on the way to a logarithm of −inf, which is their true weight.
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        fixed_stress = strength.log_below(np.ones(1))
        fixed_strength = stress.log_above(strength.mean)
        integral = _integral(strength, stress)
    return np.select(
        [stress.cv < 1e-9, strength.cv < 1e-9], [fixed_stress, fixed_strength], integral
    )


def _integral(strength: Law, stress: Law) -> Floats:
    """Gives ∫ density of stress × P(strength below it), over stress > 0, in logarithms.

    One of the two is never negative, so a negative stress breaks nothing. Panels end at both
    laws' quantiles, so neither factor changes fast within one, however narrow its law is.
    """
    edges = np.maximum(np.sort(np.hstack([strength.at(_EDGES), stress.at(_EDGES)]), axis=1), 0)
    half = np.diff(edges, axis=1)[..., None] / 2
    x = np.maximum(edges[:, :-1, None] + half * (1 + _NODES), 1e-300).reshape(len(edges), -1)
    weight = (half * _WEIGHTS).reshape(x.shape)
    terms = np.log(weight) + stress.log_density(x) + strength.log_below(x)
    return logsumexp(terms, axis=1, keepdims=True)
