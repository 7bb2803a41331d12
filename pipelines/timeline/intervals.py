"""The intervals of a block's outages and deratings, with their overlaps settled.

Times are points on the block's axis. Shares of capacity are whole numbers, so that sums are exact.
"""

from dataclasses import dataclass

import numpy as np

from pipelines.core.arrays.groups import Flags, Integers, changes, ordering, spread, unit_time_key
from pipelines.core.arrays.rows import Rows
from pipelines.timeline.states import CODES, FORCED, RESERVE, UNCLASSIFIED

WHOLE_CAPACITY = 10**12
EVENT_COLUMNS = (
    *("start", "end", "state", "outage", "lost_fraction", "outside_control", "failed_start"),
    *("dominant", "derating_group", "component", "cause", "source_file", "source_row"),
)


@dataclass(frozen=True)
class Intervals:
    """`event` is the row of events behind each."""

    begins: Integers
    ends: Integers
    event: Integers

    @classmethod
    def of(cls, units: Rows, rows: Rows) -> "Intervals":
        """Gives one for each row, from its `start` to its `end`."""
        begins, ends = (observed_axis(units, rows.unit, rows[edge]) for edge in ("start", "end"))
        return cls(begins, ends, np.arange(len(rows)))

    def only(self, chosen: Flags | Integers) -> "Intervals":
        return Intervals(self.begins[chosen], self.ends[chosen], self.event[chosen])


def observed_axis(units: Rows, unit: Integers, instants: Integers) -> Integers:
    """A time before or after all that was observed of its unit is put at that edge."""
    return unit_time_key(unit, np.clip(instants, units["first_at"][unit], units["last_at"][unit]))


class Events:
    """An outage that is `excluded`, as outside the plant's control, counts as reserve."""

    def __init__(self, units: Rows, rows: Rows, exclude_outside_control: bool) -> None:
        self._units, self.rows = units, rows
        outside = rows["outside_control"] & exclude_outside_control
        self.excluded, self.stated = outside & rows["outage"], rows.codes("state", CODES)
        self.state = np.where(self.excluded, RESERVE, self.stated)
        shares = np.where(outside | rows["outage"], 0, np.nan_to_num(rows["lost_fraction"]))
        self.loss = np.floor(shares * WHOLE_CAPACITY + 0.5).astype(np.int64)
        self._spans = Intervals.of(units, rows)

    def where(self, chosen: Flags) -> Intervals:
        return self._spans.only(np.flatnonzero(chosen))

    def outages(self) -> Intervals:
        """Whichever began first keeps the time, and at the same start forced wins.

        One of no length gets a microsecond, so that a trip with a restart at once is a failure.
        """
        rows, own = self.rows, np.flatnonzero(self.rows["outage"] & ~self.excluded)
        unit, start = rows.unit[own], rows["start"][own]
        # One that is open ends with the observation.
        end = np.where(rows.given("end")[own], rows["end"][own], self._units["last_at"][unit])
        end = np.maximum(end, start + 1)
        rank = np.minimum(self.state[own], UNCLASSIFIED)
        order = ordering(unit_time_key(unit, start), rank, -end, rows.ranks("component")[own])
        begins, ends = self._spans.begins[own[order]], observed_axis(self._units, unit, end)[order]
        begins[1:] = np.maximum(begins[1:], np.maximum.accumulate(ends)[:-1])
        return Intervals(begins, ends, own[order]).only(begins < ends)

    def deratings(self) -> Intervals:
        """Within a group only the deepest counts. A unit's dominant deratings are one group."""
        rows, lasting = self.rows, (self.loss > 0) & (self._spans.begins < self._spans.ends)
        grouped = rows["dominant"] | rows.given("derating_group")
        alone = self.where(lasting & ~grouped)
        if not (lasting & grouped).any():
            return alone
        group = np.where(rows["dominant"], 0, 1 + rows.ranks("derating_group"))
        deepest = self._deepest(self.where(lasting & grouped), group)
        return Intervals(
            np.append(alone.begins, deepest.begins),
            np.append(alone.ends, deepest.ends),
            np.append(alone.event, deepest.event),
        )

    def _deepest(self, members: Intervals, group: Integers) -> Intervals:
        """Each group is cut wherever one of its members starts or ends."""
        times, places = np.unique([members.begins, members.ends], return_inverse=True)
        keys = group[members.event] * len(times) + places.reshape(2, -1)
        cuts, places = np.unique(keys, return_inverse=True)
        member, piece = spread(*places.reshape(2, -1))
        event = members.event[member]
        state, outside = self.state[event], self.rows["outside_control"][event]
        order = np.lexsort([outside, -state, state != FORCED, -self.loss[event], piece])
        won = order[changes(piece[order])]
        begins, ends = (times[cuts[piece[won] + step] % len(times)] for step in (0, 1))
        return Intervals(begins, ends, event[won])
