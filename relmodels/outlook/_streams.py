"""The kinds of outage and derating that a fleet meets, and those of them that are under way."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import fraction, non_negative
from relmodels._batch import Floats, Ints
from relmodels._errors import ArgumentError
from relmodels.outlook._durations import Durations
from relmodels.outlook._remaining import Remaining


@dataclass(frozen=True, eq=False)
class UnderWay:
    """Outages or deratings that have begun, each with the position of its `unit`.

    `depth` is a derating's share of capacity. Each was last seen `unseen` hours before the outlook
    begins, and `remaining` counts from then. One that was seen `lasting` so many hours into the
    outlook counts from then instead.
    """

    unit: ArrayLike
    remaining: Remaining
    depth: ArrayLike = 1
    unseen: ArrayLike = 0
    lasting: ArrayLike = 0


@dataclass(frozen=True, eq=False)
class Stream:
    """One kind of outage, or with a `depth`, of derating.

    `rate` is its starts per hour in which the unit is not on an outage, as [step, unit] or
    anything that broadcasts to that. `durations` is one law, or a batch of which `law` gives each
    unit's position. `depth` is the unit's mean share of capacity lost. `rate_variance` is the
    relative variance of the rate's estimate, which widens the percentiles. An outage that comes
    `by_calendar`, as an overhaul does, has its rate per hour of any state, and goes before others.
    """

    rate: ArrayLike
    durations: Durations
    law: ArrayLike = 0
    depth: ArrayLike | None = None
    under_way: UnderWay | None = None
    rate_variance: ArrayLike = 0
    by_calendar: bool = False


class Flow:
    """A stream whose arguments are checked, and spread over the steps and units."""

    def __init__(self, stream: Stream, steps: int, units: int) -> None:
        self.is_outage, self.durations = stream.depth is None, stream.durations
        self.by_calendar = stream.by_calendar and self.is_outage
        self.rate = spread("rate", non_negative("rate", stream.rate), (steps, units))
        depth = fraction("depth", 1 if stream.depth is None else stream.depth)
        self.depth = spread("depth", depth, (units,))
        relative_variance = non_negative("rate_variance", stream.rate_variance)
        self.rate_variance = spread("rate_variance", relative_variance, (units,))
        self.law = spread("law", positions("law", stream.law, np.size(self.durations.n)), (units,))
        self.open: Ints = np.zeros(0, dtype=np.intp)
        if begun := stream.under_way:
            self.open = np.atleast_1d(positions("unit", begun.unit, units))
            if self.open.shape != np.atleast_1d(begun.remaining.age_hours).shape:
                raise ArgumentError("unit must have one position for each outage in remaining")
            self._remaining = begun.remaining._take(np.arange(len(self.open)))
            self.open_depth = spread("depth", fraction("depth", begun.depth), self.open.shape)
            unseen = non_negative("unseen", begun.unseen) - non_negative("lasting", begun.lasting)
            self._unseen = spread("unseen", unseen, self.open.shape)

    @cached_property
    def laws(self) -> int:
        return int(np.size(self.durations.n))

    def lasting(self, hours: Floats, cases: Ints | None = None) -> Floats:
        """Gives the chance that each of those under way still is, at these hours of the outlook."""
        if cases is None:
            return np.exp(-self._remaining._added(np.maximum(hours + self._unseen, 0)))
        since_seen = np.maximum(hours + self._unseen[cases], 0)
        return np.exp(-self._remaining._take(cases)._added(since_seen))

    def survival(self, hours: Floats) -> Floats:
        """Gives the chance that a new stop outlasts these hours, with laws on the last axis."""
        return np.exp(-self.durations._added(hours + np.zeros(self.laws)))

    def integrals(self, hours: Floats) -> tuple[Floats, Floats]:
        """Gives the survival's first and second integral from 0, as [..., law].

        Both are 0 before 0.
        """
        hours = np.maximum(hours, 0)
        grid = np.union1d(hours, np.append(0, np.geomspace(1e-2, max(hours.max(), 1), 250)))
        values, integrals = self.survival(grid[:, None]), []
        for _ in range(2):
            areas = np.diff(grid)[:, None] * (values[1:] + values[:-1]) / 2
            values = np.pad(areas.cumsum(axis=0), ((1, 0), (0, 0)))
            integrals.append(values[grid.searchsorted(hours)])
        return integrals[0], integrals[1]


def spread(name: str, values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    try:
        return np.broadcast_to(values, shape)
    except ValueError:
        raise ArgumentError(f"{name} has shape {values.shape}, but {shape} is needed") from None


def positions(name: str, values: ArrayLike, size: int) -> Ints:
    given = np.asarray(values)
    if given.size and (given.dtype.kind not in "iu" or given.min() < 0 or given.max() >= size):
        raise ArgumentError(f"{name} must hold positions from 0 to {size - 1}")
    return given.astype(np.intp)
