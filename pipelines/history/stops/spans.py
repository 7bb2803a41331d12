"""A block's outages and deratings as stops, and its unavailable capacity by the hour."""

import numpy as np
import pyarrow as pa
import xxhash

from pipelines.core.arrays.columns import table_of, taken
from pipelines.core.arrays.groups import (
    Integers,
    bounds,
    changes,
    in_hours,
    month_numbers,
    take_or_default,
)
from pipelines.core.arrays.rows import Rows
from pipelines.history.calendar import FOREVER
from pipelines.statistics.deratings import Deratings
from pipelines.timeline.states import CODES, DERATINGS, FORCED, PLANNED, is_down
from schemas.extracts import OUTAGE_STATES
from schemas.history import HistoryLoss

_SOURCE = ("component", "source_file", "source_row")
OUTAGE_COLUMNS = ("start", "end", "state", "restored", *_SOURCE)
SEGMENT_COLUMNS = ("start", "end", "month", "state", *DERATINGS)


def outage_spans(units: Rows, outages: Rows, deratings: Deratings) -> pa.Table:
    """A status report tells that a unit was down until its day ended, not that it was up then."""
    events, unit, state = deratings.events, outages.unit, outages.codes("state", CODES)

    def out_at(edge: str) -> Integers:
        instant = units[edge][events.unit]
        lasts = (events["end"] > instant) | ~events.given("end")
        return np.flatnonzero(events["outage"] & (events["start"] < instant) & lasts)

    start, end, carried = outages["start"], outages["end"], out_at("first_at")
    earliest = np.repeat(units["first_at"][:, None], len(CODES), axis=1)
    np.minimum.at(
        earliest, (events.unit[carried], deratings.state[carried]), events["start"][carried]
    )
    may_go_on = units["by_status"] | np.isin(units.unit, events.unit[out_at("last_at")])
    is_followed = np.roll(~changes(unit), -1) & (np.roll(start, -1) == end)
    columns = {
        "kind": state,
        "start": start,
        "given_start": np.where(start == units["first_at"][unit], earliest[unit, state], start),
        "end": end,
        "ended": outages["restored"]
        | is_followed
        | ((end == units["last_at"][unit]) & ~may_go_on[unit]),
        "depth": np.ones(len(outages)),
        "overlap_group": np.zeros(len(outages), dtype=np.int64),
    }
    return _spans(units, outages, np.arange(len(outages)), columns)


def derating_spans(units: Rows, deratings: Deratings) -> pa.Table:
    events, (rows, end) = deratings.events, deratings.unsplit()
    rows, end = (values[~deratings.grouped[rows]] for values in (rows, end))
    # The rows of one event describe one loss.
    alike = events.unit, events["start"], deratings.state, events.ranks("derating_group")
    members = deratings.in_order(deratings.rows[deratings.grouped[deratings.rows]], *alike)
    first, _ = bounds(changes(*(key[members] for key in alike)))
    deepest, latest = (
        np.maximum.reduceat(events[n][members], first) for n in ("lost_fraction", "end")
    )
    depth, end = np.append(events["lost_fraction"][rows], deepest), np.append(end, latest)
    rows = np.append(rows, members[first])
    opens, closes = (units[edge][events.unit[rows]] for edge in ("first_at", "last_at"))
    start = events["start"][rows]
    columns = {
        "kind": deratings.state[rows] + len(OUTAGE_STATES),
        "start": np.maximum(start, opens),
        "given_start": start,
        "end": np.minimum(end, closes),
        "ended": (end < closes) | ((end == closes) & ~units["by_status"][events.unit[rows]]),
        "depth": depth,
        "overlap_group": _numbers_for(events.column("derating_group"), rows),
    }
    seen = np.flatnonzero((start < closes) & (end > opens))
    return _spans(
        units, events, rows[seen], {name: values[seen] for name, values in columns.items()}
    )


def _spans(units: Rows, source: Rows, rows: Integers, columns: dict[str, np.ndarray]) -> pa.Table:
    """Makes the stops' table. Only those that may be under way name a component and extract."""
    unit = source.unit[rows]
    is_last = np.where(columns["end"] >= units["last_at"][unit], rows, -1)
    return pa.table(
        columns
        | {
            "id": units["id"][unit],
            "zone": units["zone"][unit],
            "kind": columns["kind"].astype(np.int8),
            "end_is_known": columns["ended"] & ~units["by_status"][unit],
            "cause": _numbers_for(source.column("component"), rows),
            "source_row": source["source_row"][rows],
            **{n: taken(source.column(n), is_last).dictionary_decode() for n in _SOURCE[:2]},
        }
    )


def _numbers_for(texts: pa.DictionaryArray, rows: Integers) -> Integers:
    """Gives 30 bits that depend on the text alone, and 0 for an empty cell."""
    numbers = [xxhash.xxh3_64_intdigest(t.encode()) >> 34 for t in texts.dictionary.to_pylist()]
    return take_or_default(
        np.array(numbers, dtype=np.int64), texts.indices.fill_null(-1).to_numpy()[rows], 0
    )


def hourly_losses(units: Rows, segments: Rows) -> pa.Table:
    """Gives the rows of history_losses."""
    state = segments.codes("state", CODES)
    lost = np.where(is_down(state), 1, sum(segments[name] for name in DERATINGS))
    first, end = (np.ceil(in_hours(segments[edge])) for edge in ("start", "end"))
    columns = {
        "id": units["id"][segments.unit],
        "known_from": month_numbers(segments["month"]),
        "known_until": np.full(len(segments), FOREVER),
        "first_hour": first,
        "end_hour": end,
        "lost": lost,
        "forced_outage": 1.0 * (state == FORCED),
        "planned": np.where(is_down(state), state == PLANNED, segments["planned_derating"]),
    }
    rows = np.flatnonzero((lost > 0) & (first < end))
    return table_of(HistoryLoss, {name: values[rows] for name, values in columns.items()})
