"""The fitted outlook of a fleet, which can be projected under any plan."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import choice, non_negative
from relmodels._batch import Floats, Ints
from relmodels._errors import ArgumentError
from relmodels.outlook._durations import Durations, durations_of
from relmodels.outlook._fleet.bookings import Bookings
from relmodels.outlook._fleet.cycle import with_cycle
from relmodels.outlook._fleet.lengths import fit_lengths
from relmodels.outlook._fleet.rates import Rates
from relmodels.outlook._fleet.record import (
    DERATINGS,
    FORCED,
    KINDS,
    MONTHS_AHEAD,
    checked_record,
    month_start,
    rows,
)
from relmodels.outlook._overrun import overrun_of
from relmodels.outlook._process import Outlook, checked_edges, overlaps, project
from relmodels.outlook._remaining import Remaining, remaining
from relmodels.outlook._streams import Stream, UnderWay, positions, spread

_OF_STOPS_UNDER_WAY = ("_unit", "_kind", "_age", "_lost", "_expected_in", "_unseen", "_own_laws")


@dataclass(frozen=True, eq=False, repr=False)
class SemiMarkovOutlook:
    """The rates and durations of a fleet's active units, and the stops that are under way.

    `rate` is the starts per hour up, as [kind, coming month, unit], before bookings and the cycle
    of planned outages. `relative_variance` is the rate's and `depth` a derating's, each as
    [kind, unit]. `usually_up` is the share of time on no outage, and `duty` the share of that in
    service. `month_edges` are the hours from the record's end to each coming month's end.
    """

    month_edges: Floats
    rate: Floats
    relative_variance: Floats
    depth: Floats
    usually_up: Floats
    duty: Floats
    starts_per_hour: Floats
    _fleet: Ints
    _cycle_factors: Floats
    _months_since_planned: Ints
    # Cumulative hazards as [kind, fleet, band], and the overrun's parameters by kind.
    _laws: Floats
    _overrun: Floats
    _unit: Ints
    _kind: Ints
    _age: Floats
    _lost: Floats
    _expected_in: Floats
    _unseen: Floats
    _own_laws: Floats

    def project(self, edges: ArrayLike, bookings: Any = None) -> Outlook:
        """Follows each unit through the steps between `edges`, which are hours from 0.

        `bookings` is a table with a `unit` (its position), and a `start` and `end` in those hours.
        Its `kind` is "planned" and its `depth` is 1, unless it has such columns.
        """
        hours, plan = checked_edges(edges), Bookings(bookings, len(self._fleet))
        if hours[-1] > self.month_edges[-1]:
            raise ArgumentError(f"edges must end within twelve months: {self.month_edges[-1]:g} h")
        months = overlaps(self.month_edges[:-1], self.month_edges[1:], hours)
        streams = {
            kind: self._stream(kind, months @ self._rate(kind, plan) * plan.unplanned(kind, hours))
            for number, kind in enumerate(KINDS)
            if kind in FORCED or self.rate[number].any() or number in self._kind
        }
        return project(
            hours,
            streams,
            units=len(self._fleet),
            booked=plan.outages(hours),
            booked_derating=plan.deratings(hours),
        )

    def durations(self, kind: str) -> Durations:
        """Gives each unit's law for a new stop of this kind, which is its fleet's."""
        return durations_of(self._laws[KINDS.index(choice("kind", kind, KINDS))][self._fleet])

    def remaining(self, heed_estimates: bool = True) -> Remaining:
        """Gives the time left to each stop under way, from when its unit was last seen."""
        return remaining(
            durations_of(self._own_laws),
            self._age,
            expected_in=self._expected_in if heed_estimates else None,
            overrun=overrun_of(self._overrun[self._kind]),
        )

    def with_stops(self, kept: ArrayLike) -> SemiMarkovOutlook:
        """Gives the same fit, with only the stops at these positions under way."""
        places = positions("kept", kept, len(self._unit))
        return replace(self, **{name: getattr(self, name)[places] for name in _OF_STOPS_UNDER_WAY})

    def to_arrays(self) -> dict[str, np.ndarray]:
        """Gives all its numbers, for storing. `from_arrays` of the same release takes them back."""
        return {field.name.lstrip("_"): getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> SemiMarkovOutlook:
        return cls(*(arrays[field.name.lstrip("_")] for field in fields(cls)))

    def __repr__(self) -> str:
        return f"SemiMarkovOutlook of {len(self._fleet)} units, {len(self._unit)} stops under way"

    def _rate(self, kind: str, plan: Bookings) -> Floats:
        rate = self.rate[KINDS.index(kind)]
        if kind != "planned":
            return rate
        factors, booked = self._cycle_factors[self._fleet], plan.begun(kind, self.month_edges)
        hours = np.diff(self.month_edges)
        return with_cycle(rate, factors, self._months_since_planned, hours, booked)

    def _stream(self, kind: str, rate: Floats) -> Stream:
        number = KINDS.index(kind)
        own = self.with_stops(np.flatnonzero(self._kind == number))
        return Stream(
            rate,
            durations_of(self._laws[number]),
            law=self._fleet,
            depth=self.depth[number] if kind in DERATINGS else None,
            under_way=UnderWay(own._unit, own.remaining(), own._lost, own._unseen),
            rate_variance=self.relative_variance[number] if kind in FORCED else 0,
        )


def fit_fleet(
    stops: Any,
    months: Mapping[str, ArrayLike],
    last_month: Any,
    *,
    fleet: ArrayLike = 0,
    estimates: Any = None,
    active: ArrayLike | None = None,
    seen_until: ArrayLike | None = None,
    unseen: ArrayLike = 0,
) -> SemiMarkovOutlook:
    """Fit the rate and the durations of each kind of stop, for every unit of some fleets.

    `months` maps names to arrays of [unit, month] that end with `last_month`, such as "2024-12".
    It needs `period_hours` and `service_hours`. `stops` is a table of outages and deratings. It
    needs a `unit` (its row in those arrays), a `kind` from KINDS, a `start`, and an `end` that is
    missing while the stop is under way. The manual lists the further columns of both.

    `fleet` labels the units that are alike. `estimates` is a table of past expected ends, with a
    `stop` (its row), `known_at` and `expected_end`. The outlook is of the units at the positions
    `active`, or of all. A unit's record reaches `seen_until`, or the end of `last_month`, and the
    outlook begins `unseen` hours after that. Times are dates, or hours since 1970.
    """
    record = checked_record(stops, months, last_month, fleet, estimates, active, seen_until)
    rates, lengths, units = Rates(record), fit_lengths(record), record.active
    by_kind = [rates.of(kind) for kind in KINDS]
    depths = [rates.depth(kind) if kind in DERATINGS else rates.duty**0 for kind in KINDS]
    factors, since = rates.cycle()
    begun = rows(record.stops, record.stops["under_way"])
    edges = month_start(record.last_month + 1 + np.arange(MONTHS_AHEAD + 1))
    return SemiMarkovOutlook(
        month_edges=edges - edges[0],
        rate=np.array([each.by_month[:, units] for each in by_kind]),
        relative_variance=np.array([each.relative_variance[units] for each in by_kind]),
        depth=np.array(depths)[:, units],
        usually_up=rates.usually_up[units],
        duty=rates.duty[units],
        starts_per_hour=rates.starts_per_hour[units],
        _fleet=record.fleet[units],
        _cycle_factors=factors,
        _months_since_planned=since[units],
        _laws=lengths.of_fleets._cumulative.reshape(len(KINDS), record.fleets, -1),
        _overrun=lengths.overrun._parameters,
        _unit=units.searchsorted(begun["unit"]),
        _kind=begun["kind"],
        _age=begun["hours"],
        _lost=begun["depth"],
        _expected_in=begun["expected_in"],
        _unseen=spread("unseen", non_negative("unseen", unseen), record.fleet.shape)[begun["unit"]],
        _own_laws=lengths.under_way._cumulative,
    )
