"""One sweep along a block's axis, from the intervals of its events to each unit's segments."""

from typing import Any

import numpy as np

from pipelines.core.arrays.columns import coded, taken
from pipelines.core.arrays.groups import (
    Flags,
    Integers,
    changes,
    take_or_default,
    unit_and_time,
    unit_time_key,
)
from pipelines.core.arrays.rows import Rows
from pipelines.timeline.intervals import WHOLE_CAPACITY, Events, Intervals, observed_axis
from pipelines.timeline.observation import Calendar
from pipelines.timeline.states import (
    CODES,
    DERATINGS,
    FORCED,
    INACTIVE,
    NEW,
    RESERVE,
    SERVICE,
    UNCLASSIFIED,
    is_up,
)

# A few missed reports do not make a unit's past unknown.
_BRIDGED_MICROSECONDS = 72 * 3600 * 10**6
_OF_THE_OUTAGE = ("component", "cause", "source_file", "source_row")


class _Segments:
    """The observed stretches between one cut and the next."""

    def __init__(self, observed: Intervals, others: list[Intervals], edges: Integers) -> None:
        ends = (
            each for intervals in (observed, *others) for each in (intervals.begins, intervals.ends)
        )
        cuts = np.sort(np.concatenate([edges, *ends]))
        self.begins = cuts = cuts[changes(cuts)]
        kept = np.flatnonzero(self.level(observed))
        self.begins, self.ends = cuts[kept], cuts[kept + 1]

    def level(self, intervals: Intervals, amounts: Integers | int = 1) -> Integers:
        """Gives, for each segment, the sum of the amounts whose intervals cover it."""
        steps = np.zeros(len(self.begins) + 1, dtype=np.int64)
        if not len(intervals.event):
            return steps[:-1]
        np.add.at(steps, self.begins.searchsorted(intervals.begins), amounts)
        np.subtract.at(steps, self.begins.searchsorted(intervals.ends), amounts)
        return steps[:-1].cumsum()


def sweep(units: Rows, events: Events, coverage: Rows, calendar: Calendar) -> dict[str, Any]:
    """Gives the columns of the timeline."""
    observed = Intervals.of(units, coverage)
    outages, deratings = events.outages(), events.deratings()
    reserve, idle = events.where(events.state == RESERVE), events.where(events.state == INACTIVE)
    owners, opens = units.unit[:, None], calendar.opens[units["zone"]]
    edges = observed_axis(units, owners, opens).ravel()
    segments = _Segments(observed, [outages, deratings, reserve, idle], edges)
    (unit, start), (_, end) = unit_and_time(segments.begins), unit_and_time(segments.ends)

    inactive = segments.level(idle) > 0
    event = segments.level(outages, outages.event + 1) * ~inactive - 1
    state = np.select(
        [inactive, event >= 0, segments.level(reserve) > 0],
        [INACTIVE, take_or_default(events.state, event, 0), RESERVE],
        SERVICE,
    ).astype(np.int8)
    # The state if no outage were excluded as outside the plant's control.
    reported = state.copy()
    for stand_in in (UNCLASSIFIED, FORCED) if events.excluded.any() else ():
        own = events.where(events.excluded & ((events.stated == FORCED) == (stand_in == FORCED)))
        reported[(state == RESERVE) & (segments.level(own) > 0)] = stand_in
    gaps, before = _gaps(unit, start, end, state == SERVICE, units["joined"])
    for values in (inactive, event, state, reported):
        values[gaps] = values[before]

    follows = ~changes(unit) & (start - np.roll(end, 1) <= _BRIDGED_MICROSECONDS)
    born = segments.level(observed.only(coverage["from_new"])) > 0
    previous = np.where(follows, np.roll(state, 1), np.where(born, NEW, -1))

    def begins_with(flags: Flags) -> Flags:
        return flags & follows & ~np.roll(flags, 1)

    rows, forced_began = events.rows, begins_with(reported == FORCED)
    from_reserve = forced_began & (np.roll(reported, 1) == RESERVE)
    told, untold = take_or_default(rows["failed_start"], event, False), ~rows.given("failed_start")
    months = unit_time_key(owners, opens).ravel().searchsorted(segments.begins, "right") - 1
    return {
        "unit": coded(units.table["unit"].combine_chunks(), unit),
        "month": np.tile(calendar.months, len(units))[months],
        "start": start,
        "end": end,
        "state": coded(CODES, state),
        "previous_state": coded(CODES, previous),
        "reported_state": coded(CODES, reported),
        "failure": is_up(previous) & (state == FORCED),
        "forced_began": forced_began | (~follows & born & (reported == FORCED)),
        "failed_start": begins_with(told) | (from_reserve & take_or_default(untold, event, True)),
        "outside_control": take_or_default(rows["outside_control"], event, False),
        "causes_known": segments.level(observed.only(coverage["causes_known"])) > 0,
        **_shares(segments, events, deratings, ~inactive & (event < 0)),
        **{name: taken(rows.column(name), event) for name in _OF_THE_OUTAGE},
    }


def _shares(
    segments: _Segments, events: Events, deratings: Intervals, available: Flags
) -> dict[str, np.ndarray]:
    """While a dominant derating lasts, no other counts. Too great a sum is scaled down."""
    state, dominant = events.state[deratings.event], events.rows["dominant"][deratings.event]
    shadowed = segments.level(deratings.only(dominant)) > 0

    def lost(chosen: Flags) -> Integers:
        plain, main = (deratings.only(chosen & kind) for kind in (~dominant, dominant))
        shares_lost = segments.level(plain, events.loss[plain.event])
        if dominant.any():
            shares_lost = np.where(
                shadowed, segments.level(main, events.loss[main.event]), shares_lost
            )
        return shares_lost * available

    losses = {name: lost(state == code) for code, name in enumerate(DERATINGS)}
    whole = np.maximum(sum(losses.values()), WHOLE_CAPACITY)
    outside = (state == FORCED) & events.rows["outside_control"][deratings.event]
    return {
        name: loss / whole for name, loss in (losses | {"outside_derating": lost(outside)}).items()
    }


def _gaps(
    ids: Integers, t0: Integers, t1: Integers, in_service: Flags, joined: Integers
) -> tuple[Integers, Integers]:
    """Gives the segments of service that only part two rows, and the segment before each gap."""
    short = np.flatnonzero(in_service & (t1 - t0 <= joined.max(initial=0)))
    idle = np.flatnonzero(~in_service) if len(short) else short
    after = idle.searchsorted(short)
    inner = (after > 0) & (after < len(idle))
    short, left, right = short[inner], idle[after[inner] - 1], idle[after[inner]]
    is_short = (ids[left] == ids[right]) & (t0[right] - t1[left] <= joined[ids[short]])
    return short[is_short], left[is_short]
