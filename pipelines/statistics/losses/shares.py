"""Which outage or derating took each lost hour."""

import numpy as np
import pyarrow as pa

from pipelines.core.arrays.groups import Integers, in_hours, numbered, spread, sums, unit_time_key
from pipelines.core.arrays.rows import Rows
from pipelines.statistics.deratings import Deratings
from pipelines.timeline.states import CODES, DERATINGS, is_down, is_up

COLUMNS = ("start", "end", "month", "state", "previous_state", "component", "cause", *DERATINGS)
# Each loss's `segment`, `component` and `hours`, and whether it `began` then. Perhaps its `state`.
Shares = dict[str, np.ndarray]


class Attribution:
    """The timeline has settled how much each state's deratings took, and is cut wherever one
    starts or ends. A component is its place in `components`, or -1. Deratings that follow one
    another are one if they agree in the column `by`.
    """

    def __init__(
        self, segments: Rows, deratings: Deratings, components: pa.Array, by: str = "component"
    ) -> None:
        self._by = by
        self._segments, self._deratings, self._components = segments, deratings, components
        self._events, self._causes = (
            deratings.events,
            deratings.events.codes("component", components),
        )
        self._derated = own = np.flatnonzero(sum(segments[name] for name in DERATINGS))
        self._lost = np.array([segments[name][own] for name in DERATINGS])
        self._hours = in_hours(segments["end"][own] - segments["start"][own])
        self._starts = unit_time_key(segments.unit[own], segments["start"][own])

    def outages(self) -> Shares:
        """`stopped` tells those that took a unit out of service or reserve."""
        rows, state = self._segments, self._segments.codes("state", CODES)
        own = np.flatnonzero(is_down(state))
        previous = rows.codes("previous_state", CODES)[own]
        return {
            "segment": own,
            "state": state[own],
            "component": rows.codes("component", self._components)[own],
            "hours": in_hours(rows["end"][own] - rows["start"][own]),
            "began": previous != state[own],
            "stopped": is_up(previous),
        }

    def by_state(self) -> Shares:
        """As in the timeline, a dominant derating shadows the others, and only the deepest of a
        group counts.

        Those of a group that are equally deep share their loss.
        """
        events = self._events
        event, stretch = self._in_force(*self._deratings.unsplit(self._by))
        state, dominant = self._deratings.state[event], events["dominant"][event]
        hours = self._hours[stretch] * self._lost[state, stretch]
        shadowed = sums(stretch, dominant & (hours > 0), len(self._derated))[stretch] > 0
        part, weight = len(DERATINGS) * stretch + state, events["lost_fraction"][event]
        weight[(hours == 0) | (shadowed & ~dominant)] = 0
        if len(own := np.flatnonzero((weight > 0) & (dominant | self._deratings.grouped[event]))):
            names = np.where(dominant, 0, 1 + events.ranks("derating_group")[event])
            one, group = numbered(part[own] << 32 | names[own])
            deepest = np.zeros(len(one))
            np.maximum.at(deepest, group, weight[own])
            is_deepest = weight[own] == deepest[group]
            weight[own] *= is_deepest / sums(group, is_deepest, len(one))[group]
        own = np.flatnonzero(weight)
        event, part, weight = event[own], part[own], weight[own]
        return {
            "segment": self._derated[stretch[own]],
            "state": state[own],
            "component": self._causes[event],
            "hours": hours[own] * weight / sums(part, weight, 0)[part],
            "began": np.diff(event, prepend=-1) != 0,
            "event": event,
        }

    def by_depth(self) -> Shares:
        """Shares the loss among all deratings in proportion to their depth, for components' EAF."""
        depth = self._events["lost_fraction"]
        rows = np.flatnonzero((depth > 0) & (depth < 1) & self._deratings.included)
        event, stretch = self._in_force(rows, self._events["end"][rows])
        lost = (self._hours * self._lost.sum(axis=0))[stretch]
        return {
            "segment": self._derated[stretch],
            "component": self._causes[event],
            "hours": lost * depth[event] / sums(stretch, depth[event], 0)[stretch],
            "stopped": np.zeros(len(event), dtype=bool),
        }

    def _in_force(self, rows: Integers, ends: Integers) -> tuple[Integers, Integers]:
        """Gives each of these events, with each derated segment in which it holds."""
        unit, starts = self._events.unit[rows], self._events["start"][rows]
        owner, stretch = spread(
            *(self._starts.searchsorted(unit_time_key(unit, t)) for t in (starts, ends))
        )
        return rows[owner], stretch
