"""The hazards that a fleet can share: each with its derivatives, and its priors."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from relmodels._batch import Floats
from relmodels._segments import Segments

# Prior standard deviations of ln(hazard): for all units together, and of a fleet about them.
_LEVEL = (10.0, 1.0)
_SLOPE = (0.75, 0.2)
_BEND = (0.3, 0.1)
_BEND_LOG_HOURS = 3.0


class Added(NamedTuple):
    """The hazard added over each stretch of ages, and its slope as [parameter, stretch]."""

    value: Floats
    slope: Floats
    # Weights of the stretches -> the weighted sum of their second derivatives.
    curvature: Callable[[Floats], Floats]


class Exposure(NamedTuple):
    """The units' time at risk. The three arrays have a column for each stretch of ages."""

    units: Segments
    stretches: Floats
    covariates: Floats
    weights: Floats


class Hazard(Protocol):
    def stretches(self, entry: Floats, hours: Floats) -> Floats:
        """Gives what `added` needs to know of these stretches of ages, along a new first axis."""

    def condensed(self, given: Exposure, entry: Floats) -> Exposure:
        """Gives the same likelihood for less work. The stretches begin at the ages `entry`."""

    def added(self, point: Floats, stretches: Floats) -> Added:
        """`point` has the parameters along its first axis, and broadcasts against the stretches."""

    def evidence(self, hours: Floats, weights: Floats) -> Floats:
        """Gives what `log_hazards` needs to know of so many failures at each of these ages."""

    def log_hazards(self, point: Floats, evidence: Floats) -> tuple[float, Floats, Floats]:
        """Gives Σ ln(hazard) over the failures, with its gradient and Hessian."""

    def flat(self, rate: float) -> Floats:
        """Gives the parameters of a constant hazard."""

    def prior(self, of_fleet: bool) -> Floats:
        """Gives the covariance of the parameters."""


@dataclass(frozen=True)
class WeibullHazard:
    """H(t) = exp(level) (t / centre)^shape. The parameters are the level and ln(shape)."""

    centre: float

    def stretches(self, entry: Floats, hours: Floats) -> Floats:
        # An age of 0 becomes one whose power is 0 at any shape, and whose logarithm is finite.
        with np.errstate(divide="ignore"):
            return np.maximum(np.log(np.array([entry, hours]) / self.centre), -1e30)

    def condensed(self, given: Exposure, entry: Floats) -> Exposure:
        """Few runs enter late. Each such is a run from new, less another that ends at its entry."""
        units, stretches, covariates, weights = given
        late = np.flatnonzero(entry > 0)
        pairs = (stretches[1:], stretches[:1]), (covariates, covariates), (weights, -weights)
        return Exposure(
            Segments(units.lengths + np.bincount(units.index[late], minlength=units.size)),
            *(np.insert(values, late, entries[..., late], axis=-1) for values, entries in pairs),
        )

    def added(self, point: Floats, stretches: Floats) -> Added:
        """Stretches that all begin at the age 0 need only their ends."""
        x = stretches * np.exp(point[1])
        power = point[0] + x
        if len(stretches) == 1:
            np.exp(power, out=power)
        else:
            # Most enter at the age 0, and an exponential that underflows is slow.
            power = np.exp(power, out=np.zeros_like(power), where=~(power < -750))
        by_shape = power * x
        slope = np.array([_across(power), _across(by_shape)])

        def curvature(weights: Floats) -> Floats:
            level, cross = slope @ weights
            return np.array([[level, cross], [cross, cross + _across(by_shape * x) @ weights]])

        return Added(slope[0], slope, curvature)

    def evidence(self, hours: Floats, weights: Floats) -> Floats:
        return np.array(
            [weights.sum(), weights @ np.log(np.where(weights > 0, hours / self.centre, 1))]
        )

    def log_hazards(self, point: Floats, evidence: Floats) -> tuple[float, Floats, Floats]:
        count, logs = evidence
        tilt = np.exp(point[1]) * logs
        value = count * (point.sum() - np.log(self.centre)) + tilt - logs
        return value, np.array([count, count + tilt]), np.diag([0, tilt])

    def flat(self, rate: float) -> Floats:
        return np.array([np.log(rate * self.centre), 0])

    def prior(self, of_fleet: bool) -> Floats:
        return np.diag([_LEVEL[of_fleet], _SLOPE[of_fleet]]) ** 2


def _across(values: Floats) -> Floats:
    """Gives the change from a stretch's beginning to its end."""
    return values[1] - values[0] if len(values) == 2 else values[0]


@dataclass(frozen=True)
class PiecewiseHazard:
    """A rate for each band of ages between `edges`. The parameters are the rates' logarithms."""

    edges: Floats

    def stretches(self, entry: Floats, hours: Floats) -> Floats:
        bounds = np.array([0, *self.edges, np.inf]).reshape(-1, *[1] * np.ndim(hours))
        spent = np.minimum(hours, bounds[1:])
        spent -= np.maximum(entry, bounds[:-1])
        return np.maximum(spent, 0, out=spent)

    def condensed(self, given: Exposure, entry: Floats) -> Exposure:
        """Hours in a band add up, so neighbouring rows that are alike need only one column."""
        units, stretches, covariates, weights = given
        if not len(weights):
            return given
        differs = np.append(True, (covariates[:, 1:] != covariates[:, :-1]).any(axis=0))
        differs[units.starts[units.filled]] = True
        heads = np.flatnonzero(differs)
        joined = np.add.reduceat(stretches * weights, heads, axis=1)
        return Exposure(units.where(differs), joined, covariates[:, heads], np.ones(len(heads)))

    def added(self, point: Floats, stretches: Floats) -> Added:
        slope = np.exp(point) * stretches
        return Added(slope.sum(axis=0), slope, lambda weights: np.diag(slope @ weights))

    def evidence(self, hours: Floats, weights: Floats) -> Floats:
        if not len(self.edges):
            return np.array([weights.sum()])
        bands = self.edges.searchsorted(hours)
        return np.bincount(bands, weights, len(self.edges) + 1).astype(np.float64)

    def log_hazards(self, point: Floats, evidence: Floats) -> tuple[float, Floats, Floats]:
        return float(point @ evidence), evidence, np.zeros((len(point), len(point)))

    def flat(self, rate: float) -> Floats:
        return np.full(len(self.edges) + 1, np.log(rate))

    def prior(self, of_fleet: bool) -> Floats:
        """Expects a straight line in ln(age), which is a Weibull, plus a smooth bend (Matérn 3/2).

        So a band with few failures follows its neighbours.
        """
        logs = np.log(self.edges)
        x = np.concatenate([logs[:1] - 1, (logs[1:] + logs[:-1]) / 2, logs[-1:] + 0.5])
        x = x - x.mean() if len(x) else np.zeros(1)
        apart = np.sqrt(3) * np.abs(x[:, None] - x) / _BEND_LOG_HOURS
        bend = (1 + apart) * np.exp(-apart) + 0.01 * np.eye(len(x))
        line = _LEVEL[of_fleet] ** 2 + _SLOPE[of_fleet] ** 2 * np.outer(x, x)
        return line + _BEND[of_fleet] ** 2 * bend
