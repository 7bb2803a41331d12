"""What is known of the units at one origin."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relmodels._batch import Floats, Ints

WINDOW_YEARS = 16
# The weight of a year relative to the one after it.
_DISCOUNT = 0.8
# Departures beyond this many points are long outages, which say nothing of a unit's rhythm.
_ORDINARY_POINTS = 15.0
AGO: np.ndarray = np.arange(float(WINDOW_YEARS))


@dataclass(frozen=True)
class History:
    """`eaf[unit, k]` is the EAF k years before the origin, or NaN. Column 0 is never NaN."""

    eaf: Floats
    fleet: Ints

    @property
    def last(self) -> Floats:
        return self.eaf[:, 0]

    def mean(self, values: Floats, discount: float) -> Floats:
        """Gives a discounted mean over the years that have a value."""
        weight = discount**AGO
        return np.nan_to_num(values) @ weight / (self._known @ weight)

    def middle(self, weight: np.ndarray) -> Floats:
        """Gives a smooth median: the weighted mean of the central 30% of a unit's years."""
        order, ranked = self._ranked
        reached = np.take_along_axis(self._known * weight, order, axis=1).cumsum(axis=1)
        share = np.clip(reached / reached[:, -1:], 0.35, 0.65)
        return (np.diff(share, axis=1, prepend=0.35) * ranked).sum(axis=1) / 0.3

    def fleet_median(self, values: Floats) -> Floats:
        """Gives each unit the median over its fleet."""
        ranked = values[np.lexsort((values, self.fleet))]
        size = np.bincount(self.fleet)
        start, size = (size.cumsum() - size)[self.fleet], size[self.fleet]
        return (ranked[start + (size - 1) // 2] + ranked[start + size // 2]) / 2

    @cached_property
    def typical(self) -> Floats:
        """Gives the unit's level, unmoved by one long outage."""
        return self.middle(_DISCOUNT**AGO)

    @cached_property
    def fleet_typical(self) -> Floats:
        return self.fleet_median(self.typical)

    @cached_property
    def spread(self) -> Floats:
        """Gives the unit's mean distance from its typical year."""
        return self.mean(np.abs(self.eaf - self.typical[:, None]), _DISCOUNT)

    @cached_property
    def fleet_spread(self) -> Floats:
        return self.fleet_median(self.spread)

    @cached_property
    def fleet_last(self) -> Floats:
        return self.fleet_median(self.last)

    @cached_property
    def swing(self) -> Floats:
        """Gives each year's departure from the typical one, limited in size. 0 where unknown."""
        departure = np.nan_to_num(self.eaf - self.typical[:, None])
        return np.clip(departure, -_ORDINARY_POINTS, _ORDINARY_POINTS)

    @cached_property
    def _known(self) -> Floats:
        return np.isfinite(self.eaf).astype(float)

    @cached_property
    def _ranked(self) -> tuple[Ints, Floats]:
        order = np.argsort(self.eaf, axis=1, kind="stable")
        return order, np.nan_to_num(np.take_along_axis(self.eaf, order, axis=1))
