"""The fitted outlook of a fleet, which can be projected under any plan."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmodels._arguments import checked, choice
from relmodels._batch import Floats, Ints
from relmodels._errors import ArgumentError
from relmodels.outlook._durations import Durations, durations_of
from relmodels.outlook._fleet.bookings import Bookings
from relmodels.outlook._fleet.lengths import fit_lengths, fit_planned_lengths
from relmodels.outlook._fleet.overhauls import CELLS, Cycles, fit_cycles
from relmodels.outlook._fleet.rates import Rates
from relmodels.outlook._fleet.record import (
    DERATINGS,
    FORCED,
    KINDS,
    MONTHS_AHEAD,
    MOST_MONTHS,
    checked_record,
    month_start,
    rows,
)
from relmodels.outlook._fleet.slips import fit_slips
from relmodels.outlook._overrun import overrun_of
from relmodels.outlook._process import Outlook, overlaps, project
from relmodels.outlook._remaining import Remaining, remaining
from relmodels.outlook._streams import Stream, UnderWay, positions

_OF_STOPS_UNDER_WAY = ("_unit", "_kind", "_age", "_lost", "_expected_in", "_ends_in", "_own_laws")
# The time before the first edge is followed in these steps, from the earliest record's end.
_HIDDEN_EDGES = 24.0 * np.array([0, 1, 2, 4, 7, 11, 16, 23])
# The last month on record stands first among the months, and takes the rates of the next.
_MONTHS = np.arange(-1, MOST_MONTHS).clip(0)


@dataclass(frozen=True, eq=False, repr=False)
class SemiMarkovOutlook:
    """The rates and durations of a fleet's active units, and the stops that are under way.

    `rate` is the starts per hour up, as [kind, coming month, unit], before bookings. It leaves out
    overhauls where a fleet has a cycle of them. `relative_variance` is the rate's and `depth` a
    derating's, each as [kind, unit]. `usually_up` is the share of time on no outage, and `duty` the
    share of that in service. Hours count from the end of the record's last month, and each unit was
    last seen `unseen` hours before that.
    """

    rate: Floats
    relative_variance: Floats
    depth: Floats
    usually_up: Floats
    duty: Floats
    starts_per_hour: Floats
    unseen: Floats
    _fleet: Ints
    # The beginnings of the last month on record and of the months after it.
    _calendar: Floats
    # The shares not booked ahead, as [kind, month, fleet], with overhauls as a last kind.
    _unbooked: Floats
    _overhaul_seasons: Floats
    _slips: Floats
    # Cumulative hazards as [kind, fleet, band], likewise, and the overrun's parameters by kind.
    _laws: Floats
    _overrun: Floats
    _unit: Ints
    _kind: Ints
    _age: Floats
    _lost: Floats
    _expected_in: Floats
    _ends_in: Floats
    _own_laws: Floats
    _cycles: Cycles

    @property
    def month_edges(self) -> Floats:
        """Gives the hours to the start of the first coming month, and to each of twelve ends."""
        return self._calendar[1 : MONTHS_AHEAD + 2]

    def project(self, edges: ArrayLike, bookings: Any = None) -> Outlook:
        """Follows each unit from when it was last seen, and gives the steps between `edges`.

        Those may begin before 0, once every unit's record has ended, and reach 24 months ahead.
        `bookings` is a table with a `unit` (its position), and a `start` and `end` in those hours.
        Its `kind` is "planned" and its `depth` is 1, unless it has such columns. They slip and
        overrun as past bookings did.
        """
        wanted, plan = self._checked_edges(edges), Bookings(bookings, -self.unseen)
        hidden = _HIDDEN_EDGES - self.unseen.max()
        hours = np.append(hidden[hidden < wanted[0] - 1e-6], wanted)
        streams = {
            kind: self._stream(kind, plan, hours)
            for number, kind in enumerate(KINDS)
            if kind in FORCED or self.rate[number].any() or number in self._kind
        }
        if has_cycles := self._cycles.gap_hours.any():
            streams |= {"planned": self._stream("planned", plan, hours)}
            streams |= {"overhaul": self._overhauls(plan, hours)}
        out, derated = plan.shares(hours, self._slips)
        projected = project(
            hours - hours[0], streams, units=len(self._fleet), booked=out, booked_derating=derated
        )._last_steps(wanted)
        return projected._joined("overhaul", "planned") if has_cycles else projected

    def as_written(self, edges: ArrayLike, bookings: Any) -> Floats:
        """Gives the share of each step that bookings take if none slips, as [step, unit]."""
        plan = Bookings(bookings, -self.unseen)
        out, derated = plan.shares(self._checked_edges(edges), 0 * self._slips)
        return out + derated * (1 - out)

    def as_booked(self, edges: ArrayLike, bookings: Any) -> Floats:
        """Gives the shares of booked outages and deratings as they slip, as [2, step, unit]."""
        return Bookings(bookings, -self.unseen).shares(self._checked_edges(edges), self._slips)

    def durations(self, kind: str) -> Durations:
        """Gives each unit's law for a new stop that `rate` counts, which is its fleet's."""
        return durations_of(self._laws[KINDS.index(choice("kind", kind, KINDS))][self._fleet])

    def remaining(self, heed_estimates: bool = True) -> Remaining:
        """Gives the time left to each stop under way, from when its unit was last seen."""
        left = remaining(
            durations_of(self._own_laws),
            self._age,
            expected_in=self._expected_in if heed_estimates else None,
            overrun=overrun_of(self._overrun[self._kind]),
        )
        return replace(left, _ends_in=self._ends_in)

    def with_stops(self, kept: ArrayLike) -> SemiMarkovOutlook:
        """Gives the same fit, with only the stops at these positions under way."""
        places = positions("kept", kept, len(self._unit))
        return replace(self, **{name: getattr(self, name)[places] for name in _OF_STOPS_UNDER_WAY})

    def with_trips(self, units: ArrayLike) -> SemiMarkovOutlook:
        """Gives the same fit, in which these units have just failed as the latest record ends."""
        tripped = np.atleast_1d(positions("units", units, len(self._fleet)))
        forced, each = KINDS.index("forced"), np.ones(len(tripped))
        laws = self._laws[forced][self._fleet[tripped]]
        new = (tripped, np.full(len(tripped), forced), 0 * each, each, *[np.nan * each] * 2, laws)
        stops: dict[str, Any] = {
            name: np.concatenate([getattr(self, name), own])
            for name, own in zip(_OF_STOPS_UNDER_WAY, new, strict=True)
        }
        unseen = self.unseen.copy()
        unseen[tripped] = unseen.min()
        return replace(self, unseen=unseen, **stops)

    def to_arrays(self) -> dict[str, np.ndarray]:
        """Gives all its numbers, for storing. `from_arrays` of the same release takes them back."""
        arrays = vars(self) | vars(self._cycles)
        return {name.lstrip("_"): own for name, own in arrays.items() if name != "_cycles"}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> SemiMarkovOutlook:
        cycles = Cycles(*(arrays[field.name] for field in fields(Cycles)))
        own: dict[str, Any] = {f.name: arrays[f.name.lstrip("_")] for f in fields(cls)[:-1]}
        return cls(**own, _cycles=cycles)

    def __repr__(self) -> str:
        return f"SemiMarkovOutlook of {len(self._fleet)} units, {len(self._unit)} stops under way"

    def _checked_edges(self, edges: ArrayLike) -> Floats:
        first, last = 0 - self.unseen.min(), self._calendar[-1]
        within = f"hours from {first:g} to {last:g}"
        hours = checked("edges", edges, lambda at: (at > first - 1e-6) & (at <= last), within)
        if hours.ndim != 1 or len(hours) < 2 or (np.diff(hours) <= 0).any():
            raise ArgumentError("edges must be a list of hours that rises")
        return hours

    def _by_step(self, by_month: Floats, edges: Floats) -> Floats:
        return overlaps(self._calendar[:-1], self._calendar[1:], edges) @ by_month

    def _stream(self, kind: str, plan: Bookings, edges: Floats) -> Stream:
        number = KINDS.index(kind)
        own = self.with_stops(np.flatnonzero(self._kind == number))
        rate = self.rate[number][_MONTHS % 12] * self._unbooked[number][_MONTHS][:, self._fleet]
        lasting = np.maximum(-edges[0] - self.unseen[own._unit], 0)
        return Stream(
            self._by_step(rate, edges) * _share_after(plan.speak_until(kind), edges),
            durations_of(self._laws[number]),
            law=self._fleet,
            depth=self.depth[number] if kind in DERATINGS else None,
            under_way=UnderWay(own._unit, own.remaining(), own._lost, lasting=lasting),
            rate_variance=self.relative_variance[number] if kind in FORCED else 0,
        )

    def _overhauls(self, plan: Bookings, edges: Floats) -> Stream:
        likely = np.sqrt(self._overhaul_seasons[_MONTHS % 12]) * self._unbooked[-1][_MONTHS]
        months = self._calendar[1:-1].searchsorted((CELLS[:-1] + CELLS[1:]) / 2)
        opens, booked = plan.speak_until("planned"), plan.last_overhaul(self._cycles.least_hours)
        rate = self._cycles.rates(edges, self._fleet, likely[months][:, self._fleet], opens, booked)
        rate *= _share_after(opens, edges)
        return Stream(rate, durations_of(self._laws[-1]), law=self._fleet, by_calendar=True)


def _share_after(hours: Floats, edges: Floats) -> Floats:
    """Gives the share of each step that lies after each unit's hour, as [step, unit]."""
    return ((edges[1:, None] - hours) / np.diff(edges)[:, None]).clip(0, 1)


def _mean_within_a_year(laws: Floats) -> Floats:
    """Gives each law's mean length, counting no stop for longer than a year."""
    hours = np.append(0, np.geomspace(0.1, 8760, 60))
    lasting = np.exp(-durations_of(laws)._added(hours[:, None] + np.zeros(len(laws))))
    return np.trapezoid(lasting, hours, axis=0)


def fit_fleet(
    stops: Any,
    months: Mapping[str, ArrayLike],
    last_month: Any,
    *,
    fleet: ArrayLike = 0,
    estimates: Any = None,
    past_bookings: Any = None,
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
    `stop` (its row), `known_at` and `expected_end`. `past_bookings` has a `start` and an `end` as
    they were booked at `known_at`, and the `actual_start` and `actual_end`. The outlook is of the
    units at the positions `active`, or of all. A unit's record reaches `seen_until`, which is
    `unseen` hours before the end of `last_month`. Times are dates, or hours since 1970.
    """
    record = checked_record(stops, months, last_month, fleet, estimates, active, seen_until, unseen)
    cycles, overhauls = fit_cycles(record)
    rates, lengths, units = Rates(record, overhauls), fit_lengths(record), record.active
    by_kind = [rates.of(kind) for kind in KINDS]
    depths = [rates.depth(kind) if kind in DERATINGS else rates.duty**0 for kind in KINDS]
    begun = rows(record.stops, record.stops["under_way"])
    calendar = month_start(record.last_month + np.arange(MOST_MONTHS + 2))
    laws = lengths.of_fleets._cumulative.reshape(len(KINDS), record.fleets, -1)
    for number, kind in enumerate(KINDS):
        if kind in DERATINGS:
            hours_lost = _mean_within_a_year(laws[number])[record.fleet] * depths[number]
            by_kind[number] = rates.bounded(kind, by_kind[number], hours_lost)
    laws = np.concatenate([laws, laws[[KINDS.index("planned")]]])
    if overhauls.any():
        planned = fit_planned_lengths(record, overhauls)._cumulative
        laws[[KINDS.index("planned"), -1]] = planned.reshape(2, record.fleets, -1)
    return SemiMarkovOutlook(
        rate=np.array([each.by_month[:, units] for each in by_kind]),
        relative_variance=np.array([each.relative_variance[units] for each in by_kind]),
        depth=np.array(depths)[:, units],
        usually_up=rates.usually_up[units],
        duty=rates.duty[units],
        starts_per_hour=rates.starts_per_hour[units],
        unseen=record.unseen[units],
        _fleet=record.fleet[units],
        _calendar=calendar - calendar[1],
        _unbooked=np.array([rates.unbooked(kind) for kind in (*KINDS, "overhaul")]),
        _overhaul_seasons=rates.overhaul_seasons(),
        _slips=fit_slips(past_bookings),
        _laws=laws,
        _overrun=lengths.overrun._parameters,
        _unit=units.searchsorted(begun["unit"]),
        _kind=begun["kind"],
        _age=begun["hours"],
        _lost=begun["depth"],
        _expected_in=begun["expected_in"],
        _ends_in=begun["ends_in"],
        _own_laws=lengths.under_way._cumulative,
        _cycles=cycles,
    )
