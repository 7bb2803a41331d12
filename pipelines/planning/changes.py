"""What a planner can suppose. Each change gives another basis, and a sentence that tells of it."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from pipelines.core.errors import UserError, suggestion
from pipelines.core.text.names import name_key
from pipelines.core.text.wording import counted, day
from pipelines.planning.basis import Basis, joined
from relmodels.outlook import KINDS

Changed = tuple[Basis, str]


def move(basis: Basis, name: str, days: int) -> Changed:
    """Shifts the unit's next booking."""
    unit, name = _find(basis, name)
    bookings = basis.bookings
    if not len(own := np.flatnonzero(bookings["unit"] == unit)):
        raise UserError(f'"{name}" has no booking that is yet to begin. Make one with --book.')
    row = own[bookings["start"][own].argmin()]
    start, shift = bookings["start"][row], 24.0 * days
    if start + shift < basis.now:
        raise UserError(
            f'The booking of "{name}" from {_day(basis, start)} cannot move by {days} days: the '
            f"records already reach {_day(basis, basis.now)}."
        )
    is_moved, planned = np.arange(len(bookings["unit"])) == row, basis.planned
    is_same = (planned["unit"] == unit) & (abs(planned["start"] - start) < 1.5)
    bookings, planned = (
        table | {edge: table[edge] + shift * rows for edge in ("start", "end")}
        for table, rows in ((bookings, is_moved), (planned, is_same))
    )
    return replace(basis, bookings=bookings, planned=planned), (
        f"{name}: its booking from {_day(basis, start)} moves by {counted(abs(days), 'day')}, to "
        f"{_span(basis, bookings['start'][row], bookings['end'][row])}."
    )


def book(basis: Basis, name: str, start: datetime, end: datetime) -> Changed:
    """Adds a planned outage."""
    unit, name = _find(basis, name)
    first, last = basis.hours_to([start, end])
    if last <= first:
        raise UserError(
            f'The booking of "{name}" must end after it starts. END is the day it is back.'
        )
    if last <= basis.now:
        raise UserError(
            f'The booking of "{name}" lies in the past: the records already reach '
            f"{_day(basis, basis.now)}."
        )
    first = max(first, basis.now)
    booked = with_bookings(basis, np.array([unit]), np.array([first]), np.array([last]))
    return booked, f"{name} is booked from {_span(basis, first, last)}."


def with_bookings(basis: Basis, unit: np.ndarray, start: np.ndarray, end: np.ndarray) -> Basis:
    spans, each = {"unit": unit, "start": start, "end": end}, np.ones(len(unit))
    outages = spans | {"kind": np.full(len(unit), KINDS.index("planned")), "depth": each}
    return replace(
        basis,
        bookings=joined(basis.bookings, outages),
        planned=joined(basis.planned, spans | {"event_id": np.full(len(unit), "")}),
    )


def trip(basis: Basis, name: str) -> Changed:
    """Starts a forced outage now, which lasts as those of the unit's fleet do."""
    unit, name = _find(basis, name)
    if basis.model is None or unit >= basis.modelled:
        raise UserError(
            f'"{name}" has no record yet, so it cannot trip. Use --book to take it out.'
        )
    if (basis.stops["is_outage"] & (basis.stops["unit"] == unit)).any():
        return basis, f"{name} is out already, so a trip changes nothing."
    stop = {"unit": np.array([unit]), "depth": np.ones(1), "is_outage": np.ones(1, dtype=bool)}
    tripped = replace(basis, model=basis.model.with_trips(unit), stops=joined(basis.stops, stop))
    return tripped, f"{name} trips now."


def retire(basis: Basis, name: str, when: datetime) -> Changed:
    unit, name = _find(basis, name)
    until = basis.units["until"].copy()
    until[unit] = basis.hours_to(when)
    retired = replace(basis, units=basis.units | {"until": until})
    return retired, f"{name} retires on {day(when)}."


def _find(basis: Basis, name: str) -> tuple[int, str]:
    """Case and spacing do not matter, as in extracts."""
    names = basis.units["name"].tolist()
    for place, each in enumerate(names):
        if name_key(each) == name_key(name):
            return place, each
    hint = suggestion(name, names) or ' To list them: relmodels query "from units".'
    raise UserError(f'There is no active unit "{name}".{hint}')


def _day(basis: Basis, hours: float) -> str:
    return day(basis.day_at(hours).item())


def _span(basis: Basis, start: float, end: float) -> str:
    return f"{_day(basis, start)} until {_day(basis, end)}"
