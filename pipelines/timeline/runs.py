"""The timeline as runs and outages."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from pipelines.core.arrays.blocks import by_blocks
from pipelines.core.arrays.columns import NEVER, coded, table_of, taken
from pipelines.core.arrays.groups import (
    Flags,
    Floats,
    Integers,
    bounds,
    changes,
    days_of,
    in_hours,
    month_numbers,
    running,
    take_or_default,
    to_the_second,
    unit_time_key,
)
from pipelines.core.arrays.rows import Rows, as_numpy
from pipelines.core.cached import cached_property
from pipelines.core.settings import Settings
from pipelines.core.stage import Context, Given, private, published, stage
from pipelines.timeline.observation import READS, observe_units
from pipelines.timeline.states import (
    CODES,
    FORCED,
    INACTIVE,
    PLANNED,
    RESERVE,
    SERVICE,
    is_down,
    is_up,
)
from schemas.timeline import MonthEnd, Outage, Run

_CAUSE = ("component", "source_file", "source_row")
_COLUMNS = ("start", "end", "month", "state", "previous_state", "failure", "causes_known", *_CAUSE)


@stage(
    reads=["timeline", "events", *READS],
    settings=["restart_clock_on_reserve", "overhaul_hours", "fit_window", "fit_window_months"],
    writes=[published(Run), published(Outage), private(MonthEnd, ordered=False)],
)
def cut_runs(context: Context) -> Iterator[Given]:
    """Cut each timeline into runs and outages, and note where each month left the unit."""
    observe_units(context)
    context.script("runs.sql")
    reports = context.db.table("last_reports").to_arrow_table()
    source, month, until = map(as_numpy, reports.columns)
    keys = source << 32 | month_numbers(month)

    def of_block(units: Rows, segments: Rows) -> Given:
        spells = _Spells(units, segments, context.settings)
        months = spells.month_ends()
        own = units["source"][months["owner"]] << 32 | month_numbers(months["month"])
        months["active"] &= months["closed_at"] == until[keys.searchsorted(own)]
        return {
            "runs": table_of(Run, spells.runs(months)),
            "outages": table_of(Outage, spells.outages(months, context.as_of)),
            "month_ends": table_of(MonthEnd, months),
        }

    return by_blocks(context, of_block, "cut_units", timeline=_COLUMNS)


def entry_in_window(service_before: Floats, hours: Floats, failed: Flags, opens: Floats) -> Floats:
    """Gives the age at which a run comes under the fit window, which `opens` after so much service.

    It is NaN if none of its service, nor a failed start, lies within the window.
    """
    age = np.maximum(to_the_second(opens - service_before), 0)
    return np.where((age < hours) | (failed & (service_before >= opens)), age, np.nan)


class _Spells:
    """A spell is a run, or an unbroken stay in one other state. Its first segment describes it."""

    def __init__(self, units: Rows, segments: Rows, settings: Settings) -> None:
        self._units, self._segments, self._settings = units, segments, settings
        self._names = units.table["unit"].combine_chunks()
        state, previous = (segments.codes(name, CODES) for name in ("state", "previous_state"))
        served = (segments["end"] - segments["start"]) * (state == SERVICE)
        self._states, self._after = state, running(served, changes(segments.unit))
        self._before = self._after - served
        restarts = (state == RESERVE) & settings.restart_clock_on_reserve
        is_first = np.where(is_up(state) & ~restarts, ~is_up(previous), state != previous)
        self._first, self._last = first, _ = bounds(is_first)
        self._unit, self._state = segments.unit[first], state[first]
        self._age_known = (previous[first] >= 0) | restarts[first]
        # The first segment of the spell that follows without a gap.
        follows = ~changes(self._unit) & (previous[first] >= 0)
        self._next = np.roll(np.where(follows, first, -1), -1)
        self._next_state = take_or_default(state, self._next, -1)

    def month_ends(self) -> dict[str, Any]:
        """`owner` is the unit's place. `active` does not yet ask whether it is still reported."""
        rows = self._segments
        first, last = bounds(changes(rows.unit, rows["month"]))
        unit, month, closed = rows.unit[last], rows["month"][last], rows["end"][last]
        numbers, opens = month_numbers(month), np.zeros(len(last), dtype=np.int64)
        if self._settings.fit_window == "months":
            earliest = unit_time_key(unit, numbers + 1 - self._settings.fit_window_months)
            opens = self._before[first[unit_time_key(unit, numbers).searchsorted(earliest)]]
        elif self._settings.fit_window == "since-overhaul":
            # An outage is known to be an overhaul once it has lasted long enough.
            own = self._first[self._is_overhaul]
            known = rows["start"][own] + round(min(self._settings.overhaul_hours * 3600e6, NEVER))
            latest = (
                unit_time_key(rows.unit[own], known).searchsorted(unit_time_key(unit, closed)) - 1
            )
            is_own = take_or_default(rows.unit[own], latest, -1) == unit
            opens = take_or_default(self._before[own], latest, 0) * is_own
        exists = self._units["retired"][unit] > days_of(numbers + 1)
        return {
            "owner": unit,
            "unit": coded(self._names, unit),
            "month": month,
            "closed_at": closed,
            "state": coded(CODES, self._states[last]),
            "active": (self._states[last] != INACTIVE) & exists,
            "causes_known": rows["causes_known"][last],
            "service_to_date_hours": in_hours(self._after[last]),
            "window_from_hours": in_hours(opens),
        }

    def runs(self, months: dict[str, Any]) -> dict[str, Any]:
        rows, own = self._segments, np.flatnonzero(is_up(self._state))
        first, last, columns = self._first[own], self._last[own], self._shared(own)
        unknown = np.append(0, np.cumsum(~rows["causes_known"]))
        causes_known = unknown[last + 1] == unknown[first]
        hours, failed = (
            in_hours(self._after[last] - self._before[first]),
            self._next_state[own] == FORCED,
        )
        opens = months["window_from_hours"][self._latest(months, own)]
        entry = entry_in_window(columns["service_before_hours"], hours, failed, opens)
        return columns | {
            "service_hours": hours,
            "entry_hours": np.where(causes_known, entry, np.nan),
            "age_known": self._age_known[own],
            "causes_known": causes_known,
            "failed": failed,
            "ended_by": coded(CODES, self._next_state[own]),
            **{name: taken(rows.column(name), self._next[own]) for name in _CAUSE},
        }

    def outages(self, months: dict[str, Any], as_of: date) -> dict[str, Any]:
        own = np.flatnonzero(is_down(self._state))
        first, columns, latest = self._first[own], self._shared(own), self._latest(months, own)
        is_last = columns["end"] == months["closed_at"][latest]
        goes_on = self._units["goes_on"][self._unit[own]]
        this_month = (as_of.replace(day=1) - date(1970, 1, 1)).days
        is_current = (months["active"] & (months["month"] == this_month))[latest]
        ended = (self._next[own] >= 0) | (is_last & ~goes_on)
        return columns | {
            "state": coded(CODES, self._state[own]),
            "hours": self._hours[own],
            "failure": self._segments["failure"][first],
            "restored": is_up(self._next_state[own]),
            "overhaul": self._is_overhaul[own],
            "open": is_last & goes_on & is_current,
            "ended_at": np.where(ended, columns["end"], NEVER),
            **{name: self._segments.column(name).take(first) for name in _CAUSE},
        }

    def _shared(self, own: Integers) -> dict[str, Any]:
        return {
            "unit": coded(self._names, self._unit[own]),
            "start": self._segments["start"][self._first[own]],
            "end": self._segments["end"][self._last[own]],
            "service_before_hours": in_hours(self._before[self._first[own]]),
        }

    def _latest(self, months: dict[str, Any], own: Integers) -> Integers:
        """Gives the last month end of each of these spells' units."""
        return months["owner"].searchsorted(self._unit[own], "right") - 1

    @cached_property
    def _hours(self) -> Floats:
        return in_hours(self._segments["end"][self._last] - self._segments["start"][self._first])

    @cached_property
    def _is_overhaul(self) -> Flags:
        return (self._state == PLANNED) & (self._hours > self._settings.overhaul_hours)
