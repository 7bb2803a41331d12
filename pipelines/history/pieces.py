"""Each unit's months, and its runs cut at their ends. No row depends on a later month."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from pipelines.core.arrays.blocks import by_blocks
from pipelines.core.arrays.columns import table_of
from pipelines.core.arrays.groups import (
    changes,
    month_numbers,
    places_in,
    running,
    spread,
    take_or_default,
    to_the_second,
    unit_time_key,
)
from pipelines.core.arrays.rows import Rows
from pipelines.core.stage import Context
from pipelines.history.calendar import FOREVER
from pipelines.timeline.observation import Calendar
from pipelines.timeline.states import CODES, FORCED, PLANNED, is_up
from schemas.extracts import OUTAGE_STATES
from schemas.history import HistoryMonth, HistoryPiece

READS = ("runs", "month_ends", "availability_monthly", "units", "coverage", "reports")
_HOURS = (
    *(f"{state}_hours" for state in ("period", "service", "reserve", *OUTAGE_STATES)),
    *(f"{state}_derated_hours" for state in OUTAGE_STATES),
    "starts",
)
_READ = {
    "month_ends": (
        *("month", "closed_at", "state", "active", "causes_known"),
        *("service_to_date_hours", "window_from_hours"),
    ),
    "runs": (
        *("start", "end", "service_hours", "service_before_hours"),
        *("age_known", "failed", "ended_by"),
    ),
    "availability_monthly": ("month", "failures", *_HOURS),
}


def cut_at_month_ends(context: Context, calendar: Calendar) -> dict[str, pa.Table]:
    """Gives history_months and history_pieces as they are known today, and makes history_units."""
    context.script(Path(__file__).with_name("numbering.sql"))
    blocks = by_blocks(context, partial(_cut, calendar), "units_with_ids", **_READ)
    months, pieces = zip(*blocks, strict=True)
    return {"history_months": pa.concat_tables(months), "history_pieces": pa.concat_tables(pieces)}


def _cut(
    calendar: Calendar, units: Rows, ends: Rows, runs: Rows, counted: Rows
) -> tuple[pa.Table, pa.Table]:
    # A month in which the unit was inactive throughout has no hours.
    places = places_in(
        unit_time_key(counted.unit, counted["month"]), unit_time_key(ends.unit, ends["month"])
    )
    failures = take_or_default(counted["failures"], places, np.nan)
    closing, pieces = _pieces(ends, runs)
    is_current, current = pieces.pop("is_current"), np.full(len(ends), -1)
    current[closing[is_current]] = np.flatnonzero(is_current)
    state, month = ends.codes("state", CODES), month_numbers(ends["month"])
    key = {
        "id": units["id"][ends.unit],
        "month": month,
        "known_from": month,
        "known_until": np.full(len(ends), FOREVER),
    }
    following = calendar.months.searchsorted(ends["month"]) + 1
    months = {
        **{name: ends[name] for name in _READ["month_ends"]},
        **{name: take_or_default(counted[name], places, 0) for name in _HOURS},
        **_after(np.where(is_up(state), take_or_default(pieces["follows"], current, -1), state)),
        "state": state,
        "failures": failures,
        "running_hours": take_or_default(pieces["running_hours"], current, 0),
        "age_known": np.where(
            current < 0, ~is_up(state), take_or_default(pieces["age_known"], current, False)
        ),
        "seen_until": ends["closed_at"] / 3600e6,
        "month_end": calendar.opens[units["zone"][ends.unit], following] / 3600e6,
    }
    telling = is_current | pieces["failed"] | (pieces["running_hours"] > pieces["entry_hours"])
    kept = np.flatnonzero(telling & ~np.isnan(failures)[closing])
    pieces |= {name: values[closing] for name, values in key.items()} | _after(pieces["follows"])
    return (
        table_of(HistoryMonth, months | key),
        table_of(HistoryPiece, {name: values[kept] for name, values in pieces.items()}),
    )


def _pieces(ends: Rows, runs: Rows) -> tuple[np.ndarray, dict[str, Any]]:
    """Gives the row of `ends` that each piece belongs to, and the pieces.

    A run that ends as a month closes is still running then, and fails in the next.
    """
    closed, served = unit_time_key(ends.unit, ends["closed_at"]), ends["service_to_date_hours"]
    first, last = (
        closed.searchsorted(unit_time_key(runs.unit, runs[e]), "right") for e in ("start", "end")
    )
    run, closing = spread(first, np.minimum(last + 1, ends.unit.searchsorted(runs.unit, "right")))
    is_first, before = changes(runs.unit), runs["service_before_hours"][run]
    follows = np.where(runs["age_known"] & ~is_first, np.roll(runs.codes("ended_by", CODES), 1), -1)
    hours = to_the_second(np.minimum(runs["service_hours"][run], served[closing] - before))
    opening = (np.roll(served, 1) * ~changes(ends.unit))[closing]
    is_current = runs["end"][run] >= ends["closed_at"][closing]
    return closing, {
        "run": running(np.ones(len(runs), dtype=int), is_first).astype(np.int32)[run],
        "service_before_hours": before,
        "entry_hours": np.minimum(to_the_second(np.maximum(opening - before, 0)), hours),
        "running_hours": hours,
        "failed": runs["failed"][run] & ~is_current,
        "age_known": runs["age_known"][run],
        "follows": follows[run],
        "is_current": is_current,
    }


def _after(follows: np.ndarray) -> dict[str, np.ndarray]:
    return {"after_failure": follows == FORCED, "after_planned": follows == PLANNED}
