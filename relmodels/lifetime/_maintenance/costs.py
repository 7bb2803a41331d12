"""The cost per hour of renewing a unit at age T, with costs discounted at a rate δ per hour.

With A(t) the chance that the cycle still runs at t, and G(t) its failures so far, let
U = ∫ e^(-δt) A dt and D = ∫ e^(-δt) dG, both up to T. The cost per hour is then
(preventive + excess × D) / U - δ × preventive. If a failure renews the unit, A = R, G = F and the
excess is the difference of the two costs. If it is repaired minimally, A = 1, G = H and the excess
is the whole cost of a failure. Ages are y = ln(T / scale), and times are in units of the scale.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from relmodels._batch import Bools, Floats, Ints
from relmodels.lifetime._families import Family, GammaFamily, WeibullFamily

# The cumulative hazards searched. Beyond the last, fewer than one run in 10¹⁰ reaches the age.
_HAZARDS = np.concatenate([np.geomspace(1e-16, 1e-3, 8), np.geomspace(2e-3, 24, 20)])
# With minimal repair, a unit lives through any number of failures.
_MORE_HAZARDS = np.geomspace(50, 1e6, 12)
# The tanh-sinh rule on (0, 1), which needs no smoothness at the ends.
_STEPS = np.arange(-38, 39) / 12
_NODES = special.expit(np.pi * np.sinh(_STEPS))
_WEIGHTS = np.pi * np.cosh(_STEPS) * _NODES * _NODES[::-1] / 12


@dataclass(frozen=True)
class Policy:
    """Each array has an entry for each series."""

    family: Family
    minimal: bool
    shape: Floats
    log_scale: Floats
    preventive: Floats
    failure: Floats
    discount: Floats

    def take(self, series: Ints) -> Policy:
        names = ("shape", "log_scale", "preventive", "failure", "discount")
        return replace(self, **{name: getattr(self, name)[series] for name in names})

    @property
    def excess(self) -> Floats:
        return self.failure if self.minimal else self.failure - self.preventive

    @property
    def grid(self) -> Floats:
        """Gives the ages searched, along a new first axis."""
        hazards = np.append(_HAZARDS, _MORE_HAZARDS) if self.minimal else _HAZARDS
        return self.family.inverse(hazards[:, None], self.shape)

    def cost_rate(self, y: Floats) -> Floats:
        failures, used = self._cycle(y)
        paid = (self.preventive + self.excess * failures) / used
        return paid / np.exp(self.log_scale) - self.discount * self.preventive

    def failures_per_hour(self) -> Floats:
        """D / U of a unit that is never maintained."""
        shape, scale = self.shape, np.exp(self.log_scale)
        if not self.minimal:
            undiscounted = 1 / self._mean
        elif isinstance(self.family, WeibullFamily):
            undiscounted = np.inf ** (shape - 1)
        else:
            undiscounted = shape * 0 + isinstance(self.family, GammaFamily)
        if not self.discount.any():
            return undiscounted / scale
        last = (
            np.full_like(shape, np.inf)
            if self.minimal
            else self.family.inverse(np.array(40.0), shape)
        )
        return np.where(self.discount > 0, np.divide(*self._discounted(last)), undiscounted) / scale

    def best_age(self) -> Floats:
        """Tells where the cost first stops falling, or NaN."""
        # The first rise is bracketed on a grid, because a lognormal's hazard falls again later.
        grid = self.grid
        late = self._too_late(grid)
        series = np.flatnonzero(late.any(axis=0))
        first, searched = late.argmax(axis=0)[series], self.take(series)
        low, high = grid[np.maximum(first - 1, 0), series], grid[first, series]
        for _ in range(44):
            middle = (low + high) / 2
            rising = searched._too_late(middle)
            low, high = np.where(rising, low, middle), np.where(rising, middle, high)
        best = np.full(len(self.shape), np.nan)
        best[series] = high
        return best

    def ratio_to_save(self, share: float) -> Floats:
        """Gives the least failure cost, in preventive costs, at which some age saves this share."""
        scale, series = np.exp(self.log_scale), np.arange(len(self.shape))
        allowed, grid = (1 - share) * self.failures_per_hour() * scale, self.grid
        for _ in range(4):
            # At a given age, the cost is linear in the cost of a failure.
            failures, used = self._cycle(grid)
            fixed = np.maximum(1 - self.discount * scale * used - failures * (not self.minimal), 0)
            room = allowed * used - failures
            ratios = np.where(room > 0, fixed / room, np.inf)
            best = ratios.argmin(axis=0)
            low, high = (grid[np.clip(best + side, 0, len(grid) - 1), series] for side in (-1, 1))
            grid = np.linspace(low, high, 11)
        return ratios[best, series]

    @cached_property
    def _mean(self) -> Floats:
        return self.family.mean_residual(np.full_like(self.shape, -np.inf), self.shape)

    def _too_late(self, y: Floats) -> Bools:
        """The cost rate rises where h(T) U - D exceeds preventive / excess."""
        failures, used = self._cycle(y)
        gain = np.exp(self.family.log_hazard(y, self.shape) - y) * used - failures
        return gain * self.excess > self.preventive

    def _cycle(self, y: Floats) -> tuple[Floats, Floats]:
        """Gives D and U."""
        hazard = self.family.cumulative_hazard(y, self.shape)
        if self.minimal:
            plain = hazard, np.exp(y)
        else:
            used = self._mean - np.exp(-hazard) * self.family.mean_residual(y, self.shape)
            # The difference loses its digits at early ages, where T R(T) ≤ ∫R ≤ T pins it down.
            plain = -np.expm1(-hazard), np.clip(used, np.exp(y - hazard), np.exp(y))
        if not self.discount.any():
            return plain
        failures, used = np.where(self.discount > 0, self._discounted(y), plain)
        return failures, used

    def _discounted(self, y: Floats) -> tuple[Floats, Floats]:
        """Integrates by parts: D = e^(-δT) G(T) + δ ∫ e^(-δt) G dt, which has no pole at age 0."""
        rate = self.discount * np.exp(self.log_scale)
        # Beyond this, what is left is discounted to nothing.
        y = np.minimum(y, np.log((40 + 3 * self.shape * self.minimal) / rate))

        def so_far(y: Floats) -> tuple[Floats, Floats]:
            hazard, worth = self.family.cumulative_hazard(y, self.shape), np.exp(-rate * np.exp(y))
            if self.minimal:
                return worth * hazard, worth
            return worth * -np.expm1(-hazard), worth * np.exp(-hazard)

        areas = np.zeros((2, *np.broadcast(y, rate).shape))
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            areas += weight * np.exp(y) * np.array(so_far(y + np.log(node)))
        return so_far(y)[0] + rate * areas[0], areas[1]
