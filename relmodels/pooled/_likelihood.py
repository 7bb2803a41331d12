"""The marginal likelihood of a shared hazard, with each unit's gamma factor integrated out.

A unit with N failures, and a cumulative hazard Λ before its factor, adds
Σ ln h(t) + ln Γ(a + N) - ln Γ(a) + a ln a - (a + N) ln(a + Λ). The factors' variance is 1 / a.
A point holds the hazard's parameters, the covariates' coefficients, and ln a.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from relmodels._batch import Bools, Floats, Ints
from relmodels._newton import maximise
from relmodels._segments import Segments
from relmodels.pooled._hazards import Hazard

# Prior standard deviations, for all units together and of a fleet about them: of a covariate's
# effect, as a multiple of `effect_sd`, and of ln a.
_EFFECT = (1.0, 2 / 7)
_SPREAD = (1.5, 1.0)
_USUAL_VARIANCE = 1 / 3


class Likelihood(NamedTuple):
    value: float
    gradient: Floats
    hessian: Floats
    # Each unit's Λ, and its slope as [parameter, unit].
    exposure: Floats
    slope: Floats


@dataclass(frozen=True)
class Pool:
    """The records of some units. `stretches`, `covariates` and `weights` have a column a row."""

    hazard: Hazard
    units: Segments
    stretches: Floats
    covariates: Floats
    weights: Floats
    failures: Floats
    evidence: Floats
    covariates_at_failures: Floats

    def likelihood(self, point: Floats) -> Likelihood:
        size = len(point) - len(self.covariates) - 1
        own, effects, a = point[:size], point[size:-1], np.exp(point[-1])
        added = self.hazard.added(own[:, None], self.stretches)
        scale = self.weights * (np.exp(np.dot(effects, self.covariates)) if len(effects) else 1)
        borne = added.value * scale
        by_effect, exposure = self.covariates * borne, self.units.sum(borne)
        slope = np.concatenate([self.units.sum(added.slope * scale), self.units.sum(by_effect)])
        n, total = self.failures, a + exposure
        factor = (a + n) / total
        row_factor = self.units.spread(factor)
        weighted = scale * row_factor

        value, own_slope, own_bend = self.hazard.log_hazards(own, self.evidence)
        value += float(effects @ self.covariates_at_failures)
        shrunk = np.log1p(exposure / a)
        tallies, owners = self._tallies
        gammas = [
            owners @ (function(a + tallies) - function(np.array([a])))
            for function in (special.gammaln, special.digamma, _trigamma)
        ]
        value += gammas[0] - a * shrunk.sum() - n @ np.log(total)
        by_a = gammas[1] + np.sum(1 - factor - shrunk)
        bend_a = gammas[2] + np.sum(1 / a - (2 - factor) / total)
        gradient = np.concatenate([own_slope, self.covariates_at_failures]) - slope @ factor

        hessian = np.zeros((len(point), len(point)))
        hessian[:size, :size] = own_bend - added.curvature(weighted)
        hessian[size:-1, :size] = -(self.covariates * weighted) @ added.slope.T
        hessian[size:-1, size:-1] = -(by_effect * row_factor) @ self.covariates.T
        hessian[:size, size:-1] = hessian[size:-1, :size].T
        hessian[:-1, :-1] += (slope * (factor / total)) @ slope.T
        hessian[-1, :-1] = hessian[:-1, -1] = a * (slope @ ((factor - 1) / total))
        hessian[-1, -1] = a * by_a + a**2 * bend_a
        return Likelihood(value, np.append(gradient, a * by_a), hessian, exposure, slope)

    @cached_property
    def _tallies(self) -> tuple[Floats, Ints]:
        """Gives the different numbers of failures, and how many units have each."""
        return np.unique(self.failures, return_counts=True)


def _trigamma(x: Floats) -> Floats:
    """scipy's is most of a likelihood's cost. This is the asymptotic series, twelve steps on."""
    if len(x) < 200:
        return special.zeta(2, x)
    near = 1 / (x + np.arange(12.0)[:, None])
    near = np.einsum("kx,kx->x", near, near)
    far = 1 / (x + 12)
    bernoulli = np.polyval([7 / 6, -691 / 2730, 5 / 66, -1 / 30, 1 / 42, -1 / 30, 1 / 6], far**2)
    return near + far * (1 + far * (1 / 2 + far * bernoulli))


class Solution(NamedTuple):
    """Holds each fleet's maximum, with the covariance of the normal approximation there."""

    points: Floats
    covariances: Floats
    converged: Bools
    likelihoods: list[Likelihood]


def solve(
    pools: list[Pool],
    centre: Floats,
    ranges: Floats,
    effect_sd: float,
    centre_covariance: Floats | None = None,
) -> Solution:
    """Climb each pool's likelihood times a normal prior about `centre`.

    The prior is weak, unless the pools are fleets and `centre` is the fit of all units, whose
    covariance is then `centre_covariance`. `ranges` are those of the covariates.
    """
    of_fleets = centre_covariance is not None
    spreads = np.append(effect_sd * _EFFECT[of_fleets] / ranges, _SPREAD[of_fleets])
    covariance = linalg.block_diag(pools[0].hazard.prior(of_fleets), np.diag(spreads**2))
    precision = np.linalg.inv(covariance)
    latest: dict[int, tuple[Floats, Likelihood]] = {}

    def likelihood(pool: int, point: Floats) -> Likelihood:
        if pool not in latest or (latest[pool][0] != point).any():
            latest[pool] = point, pools[pool].likelihood(point)
        return latest[pool][1]

    def objective(points: Floats, which: Ints) -> tuple[Floats, Floats, Floats]:
        values = list(map(likelihood, which, points))
        pull = (centre - points) @ precision
        return (
            [each.value for each in values] + np.sum(pull * (points - centre), axis=1) / 2,
            [each.gradient for each in values] + pull,
            [each.hessian for each in values] - precision,
        )

    start, free = np.tile(centre, (len(pools), 1)), np.array(np.inf)
    longest = 2 / np.concatenate([np.ones(len(centre) - len(ranges) - 1), ranges, [1]])
    # A gain this small is a step of a hundredth of a standard error.
    top = maximise(objective, start, -free, free, longest_step=longest, tolerance=5e-5)
    curvature = np.where(top.converged[:, None, None], -top.hessian, precision)
    converged = top.converged & (np.linalg.eigvalsh(curvature)[:, 0] > 0)
    covariances = np.linalg.inv(np.where(converged[:, None, None], curvature, precision))
    if centre_covariance is not None:
        # A fleet's estimate follows the centre, and so its error, as far as the prior decides it.
        follows = covariances @ precision
        covariances = covariances + follows @ centre_covariance @ follows.transpose(0, 2, 1)
    return Solution(
        top.point, covariances, converged, list(map(likelihood, range(len(pools)), top.point))
    )


def usual_point(hazard: Hazard, rate: float, covariates: int) -> Floats:
    """Gives a constant hazard, with no covariate's effect."""
    return np.concatenate([hazard.flat(rate), np.zeros(covariates), [-np.log(_USUAL_VARIANCE)]])
