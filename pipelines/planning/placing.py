"""Days for the overhauls that are requested, and the rule that binds where there is none."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pipelines.core.errors import suggestion
from pipelines.core.text.names import name_key
from pipelines.core.text.proposals import proposal_id
from pipelines.planning.basis import Basis, Columns
from pipelines.planning.projecting import Projection
from pipelines.planning.risk import Readings
from relmodels import adequacy


@dataclass
class _Request:
    """Times are the basis's hours. `unit` is a place among its units, or -1."""

    name: str
    unit: int
    event_id: str
    days: int
    earliest: float
    latest: float
    crew: str
    status: str = "unplaced"
    start: float = np.nan
    end: float = np.nan
    rule_start: float = np.nan
    added_eue_mwh: float = np.nan
    reason: str | None = None


def place_requests(projection: Projection, requests: Columns) -> Columns:
    """Takes the columns of overhaul_requests, and gives those that overhaul_plan adds.

    The projection must be by day. There is also each request's `place` among the basis's units,
    and the `event_id` under which it can be booked.
    """
    basis, every = projection.basis, _requests(projection.basis, requests)
    for request in every:
        _find_booking(basis, request)
    readings = Readings(projection) if basis.demand else None
    readings = readings if readings and readings.is_given.any() else None
    rules = _Rules(projection, readings, [each for each in every if each.status == "booked"])
    starts = [(each, rules.starts(each)) for each in every if each.status != "booked"]
    totals = [np.nan, np.nan]
    if possible := [(each, allowed) for each, allowed in starts if allowed.any()]:
        jobs, allowed = zip(*possible, strict=True)
        totals = _place(projection, readings, list(jobs), np.array(allowed))

    def column(name: str, **options: Any) -> np.ndarray:
        return np.array([getattr(each, name) for each in every], **options)

    return {
        **{name: column(name, dtype=object) for name in ("status", "reason", "event_id")},
        **{name: basis.day_at(column(name)) for name in ("start", "end", "rule_start")},
        "place": column("unit", dtype=int),
        "added_eue_mwh": column("added_eue_mwh"),
        "plan_eue_mwh": np.full(len(every), totals[0]),
        "rule_eue_mwh": np.full(len(every), totals[1]),
    }


def _requests(basis: Basis, rows: Columns) -> list[_Request]:
    places = {name_key(name): place for place, name in enumerate(basis.units["name"].tolist())}
    return [
        _Request(
            name,
            places.get(name_key(name), -1),
            proposal_id(name, np.datetime64(earliest, "D").item()),
            max(int(np.ceil(7 * weeks - 1e-6)), 1),
            float(basis.hours_to(earliest)),
            float(basis.hours_to(latest)),
            crew if isinstance(crew, str) else "",
        )
        for name, weeks, earliest, latest, crew in zip(
            *(rows[n] for n in ("unit", "weeks", "earliest", "latest", "crew")), strict=True
        )
    ]


def _find_booking(basis: Basis, request: _Request) -> None:
    """A planned outage answers a request if it has its id, or starts in its window and is as long.

    One that has begun need only be half as long.
    """
    start, end = basis.planned["start"], basis.planned["end"]
    hours, wanted = end - start, 24 * request.days
    fits = np.where(start < basis.now, hours >= wanted / 2, abs(hours - wanted) <= 24)
    fits &= (start >= request.earliest) & (start < request.latest + 24)
    fits |= basis.planned["event_id"] == request.event_id
    if len(rows := np.flatnonzero(fits & (basis.planned["unit"] == request.unit))):
        request.status, request.start = "booked", start[rows[0]]
        ends = end[rows[0]] if np.isfinite(end[rows[0]]) else request.start + wanted
        request.end = 24 * np.ceil(ends / 24)


class _Rules:
    """What keeps a request from starting on a day, whatever the other requests do."""

    def __init__(self, projection: Projection, readings: Readings | None, booked: list[_Request]):
        self._projection, self._booked, self._basis = projection, booked, projection.basis
        self._days = projection.edges[:-1]
        self._lacks_demand = np.full(len(self._days), readings is not None)
        if readings:
            self._lacks_demand[readings.period[readings.is_given.any(axis=0)]] = False

    def starts(self, request: _Request) -> np.ndarray:
        """Tells on which days it may start. If on none, it gets the rule that took the last."""
        basis, days = self._basis, self._days
        allowed = days % 24 == 0
        if request.unit < 0:
            hint = suggestion(request.name, basis.units["name"].tolist())
            request.reason = f"There is no active unit of that name.{hint}"
            return allowed & False
        for is_free, reason in self._in_turn(request):
            if not (allowed := allowed & is_free).any():
                request.reason = reason
                break
        return allowed

    def _in_turn(self, request: _Request) -> list[tuple[np.ndarray, str]]:
        basis, days, unit = self._basis, self._days, request.unit
        ends, last = days + 24 * request.days, basis.day_at(basis.steps[-1] - 1)

        def clear_of(taken: np.ndarray) -> np.ndarray:
            before = np.append(0, taken.cumsum())
            return before[np.minimum(np.arange(len(days)) + request.days, len(days))] == before[:-1]

        def meets(starts: Any, stops: Any) -> np.ndarray:
            return ((days[:, None] < stops) & (days[:, None] + 24 > starts)).any(axis=1)

        own = (basis.bookings["unit"] == unit) & (basis.bookings["depth"] == 1)
        is_booked = meets(basis.bookings["start"][own], basis.bookings["end"][own])
        is_out_now = (basis.stops["is_outage"] & (basis.stops["unit"] == unit)).any()
        still_out = np.minimum.accumulate(self._projection.out[:, unit] > 0.5) & is_out_now
        crew = [r for r in self._booked if r.crew and name_key(r.crew) == name_key(request.crew)]
        return [
            ((days >= basis.bookable_from) & (days <= request.latest), "Its window has passed."),
            (
                (days >= request.earliest) & (ends <= basis.steps[-1]),
                f"It cannot end by {last}, where the outlook does.",
            ),
            (
                (days >= basis.units["since"][unit]) & (ends <= basis.units["until"][unit]),
                "The unit is not yet commissioned, or retires before it could end.",
            ),
            (clear_of(self._lacks_demand), "The demand does not cover its window."),
            (clear_of(still_out), "The unit is expected to be still out throughout its window."),
            (clear_of(is_booked), "The unit's own bookings leave no room in its window."),
            (
                clear_of(meets([r.start for r in crew], [r.end for r in crew])),
                f'The crew "{request.crew}" is booked for {_listed(crew)}.',
            ),
        ]


def _place(
    projection: Projection, readings: Readings | None, jobs: list[_Request], allowed: np.ndarray
) -> list[float]:
    """Gives the unserved energy with the plan, and with a planner's rule."""
    demand: dict[str, Any] = {}
    if readings:
        given = readings.is_given
        period = np.broadcast_to(readings.period, given.shape)[given]
        demand = {"demand_mw": readings.mw[given], "period": period, "hours": readings.hours[given]}
    placed = adequacy.schedule(
        projection.supply,
        [job.unit for job in jobs],
        [job.days for job in jobs],
        allowed,
        crew=[name_key(job.crew) for job in jobs],
        **demand,
    )
    # Peaks are placed as if they lasted all day, which ranks plans but gives no energy.
    has_energy = readings is not None and not readings.weeks_with("is_peak").any()
    for number, job in enumerate(jobs):
        if placed.start[number] < 0:
            job.reason = _clash(job, [jobs[other] for other in placed.blocked_by[number]])
            continue
        job.status, job.start = "placed", projection.edges[placed.start[number]]
        job.end = job.start + 24 * job.days
        if placed.rule_start is not None:
            job.rule_start = projection.edges[placed.rule_start[number]]
        if has_energy and placed.added_eue_mwh is not None:
            job.added_eue_mwh = placed.added_eue_mwh[number]
    totals = placed.eue_mwh, placed.rule_eue_mwh
    return [eue if has_energy and eue is not None else np.nan for eue in totals]


def _clash(job: _Request, rivals: list[_Request]) -> str:
    if others := [rival for rival in rivals if rival.unit != job.unit]:
        return f'The crew "{job.crew}" does one job at a time, and is taken by {_listed(others)}.'
    return "Another request for the same unit leaves no room in its window."


def _listed(requests: list[_Request]) -> str:
    return ", ".join(dict.fromkeys(request.name for request in requests))
