"""Each unit's months, and its runs cut at their ends. No row depends on a later month."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from pipelines.core.arrays.blocks import by_blocks
from pipelines.core.arrays.columns import coded, table_of
from pipelines.core.arrays.groups import (
    changes,
    month_numbers,
    on_axis,
    picked,
    places_in,
    running,
    spread,
    to_the_second,
)
from pipelines.core.arrays.rows import Rows
from pipelines.core.stage import Context, Given
from pipelines.timeline.states import CODES, FORCED, PLANNED, is_up
from pipelines.timeline.watched import Calendar, watch_units
from schemas.exposure import UnitMonth
from schemas.extracts import OUTAGE_STATES

# Here units are the ids of numbered_units, states are CODES, and instants are hours since 1970.
NUMBERED = ("numbered_months", "numbered_pieces", "unit_hours")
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


def cut_at_month_ends(context: Context) -> Iterator[Given]:
    """The parts of unit_months, and then each of NUMBERED whole, in order of id."""
    calendar = watch_units(context)
    context.script("numbering.sql")
    parts: dict[str, list[pa.Table]] = {name: [] for name in NUMBERED}
    for tables in by_blocks(context, partial(_cut, calendar), "units_with_ids", **_READ):
        yield {"unit_months": tables["unit_months"]}
        for name, own in parts.items():
            own.append(tables[name])
    for name in NUMBERED:
        whole = pa.concat_tables(parts.pop(name))
        yield {name: whole.take(whole["id"].to_numpy().argsort(kind="stable"))}


def _cut(calendar: Calendar, units: Rows, ends: Rows, runs: Rows, counted: Rows) -> Given:
    # A month in which the unit was inactive throughout has no hours.
    places = places_in(on_axis(counted.unit, counted["month"]), on_axis(ends.unit, ends["month"]))
    hours = {name: picked(counted[name], places, 0) for name in _HOURS}
    failures = picked(counted["failures"], places, np.nan)
    closing, pieces = _pieces(ends, runs)
    current = np.full(len(ends), -1)
    current[closing[pieces["is_current"]]] = np.flatnonzero(pieces["is_current"])
    state = ends.codes("state", CODES)
    follows = np.where(is_up(state), picked(pieces["follows"], current, -1), state)
    unplanned = (hours[f"{s}_derated_hours"] for s in OUTAGE_STATES if s != "planned")
    key = {
        "id": units["id"][ends.unit].astype(np.int32),
        "month": month_numbers(ends["month"]).astype(np.int32),
    }
    months = {
        "state": coded(CODES, state),
        **{name: ends[name] for name in ("active", "service_to_date_hours", "window_from_hours")},
        **{name: hours[name] for name in ("period_hours", "service_hours")},
        "failures": failures,
        "derated": sum(unplanned) > 0,
        "running_hours": picked(pieces["running_hours"], current, 0),
        "age_known": np.where(
            current < 0, ~is_up(state), picked(pieces["age_known"], current, False)
        ),
    }
    named = {
        "unit": coded(units.table["unit"].combine_chunks(), ends.unit),
        "month": ends["month"],
        "follows": coded(CODES, follows),
        "forced_hours": hours["forced_hours"],
    }
    telling = (
        pieces.pop("is_current")
        | pieces["failed"]
        | (pieces["running_hours"] > pieces["entry_hours"])
    )
    kept = np.flatnonzero(telling & ~np.isnan(failures)[closing])
    pieces |= {name: values[closing] for name, values in key.items()} | _after(
        pieces.pop("follows")
    )
    edges = calendar.opens[
        units["zone"][ends.unit], calendar.months.searchsorted(ends["month"]) + 1
    ]
    observed = {name: ends[name] for name in ("active", "causes_known")}
    instants = {"closed_hours": ends["closed_at"] / 3600e6, "edge_hours": edges / 3600e6}
    return {
        "unit_months": table_of(UnitMonth, months | named),
        "numbered_months": pa.table(
            key | months | _after(follows) | {"state": state.astype(np.int8)}
        ),
        "numbered_pieces": pa.table({name: values[kept] for name, values in pieces.items()}),
        "unit_hours": pa.table(key | observed | instants | hours),
    }


def _pieces(ends: Rows, runs: Rows) -> tuple[np.ndarray, dict[str, Any]]:
    """The row of `ends` of each piece, and the pieces.

    A run that ends as a month closes is still running then, and fails in the next.
    """
    closed, served = on_axis(ends.unit, ends["closed_at"]), ends["service_to_date_hours"]
    first, last = (
        closed.searchsorted(on_axis(runs.unit, runs[e]), "right") for e in ("start", "end")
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
