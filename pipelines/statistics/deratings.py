"""The deratings that count, from a block's events."""

import numpy as np

from pipelines.core.arrays.groups import Flags, Integers, bounds, changes, places_in, unit_time_key
from pipelines.core.arrays.rows import Rows
from pipelines.timeline.states import CODES, is_down

COLUMNS = (
    *("start", "end", "state", "outage", "lost_fraction", "outside_control"),
    *("dominant", "derating_group", "component", "source_file", "source_row"),
)


class Deratings:
    """`rows` are their places among the events."""

    def __init__(self, events: Rows, exclude_outside_control: bool) -> None:
        self.events, self.state = events, events.codes("state", CODES)
        self.included = ~(events["outside_control"] & exclude_outside_control)
        partial = ~events["outage"] & (events["lost_fraction"] > 0) & is_down(self.state)
        self.rows = np.flatnonzero(partial & self.included)
        self.grouped = events.given("derating_group")

    def unsplit(self, by: str = "component") -> tuple[Integers, Integers]:
        """Their rows and ends, where one that is split, as at a month's end, is one.

        Its parts have the same text in the column `by`.
        """
        events, rows = self.events, self.rows
        starts, ends = (unit_time_key(events.unit[rows], events[e][rows]) for e in ("start", "end"))
        joints = np.unique(ends[places_in(starts, ends) >= 0])
        # Few touch another, and only those need sorting.
        touches = (places_in(joints, starts) >= 0) | (places_in(joints, ends) >= 0)
        alone, rows = rows[~touches], rows[touches]
        alike = events.unit, self.state, events["lost_fraction"], events.ranks(by)
        rows = self.in_order(rows, *alike, events["start"], events["end"])
        apart: Flags = (self.grouped | events["dominant"])[rows]
        is_first = changes(*(key[rows] for key in alike)) | apart | np.roll(apart, 1)
        is_first |= events["start"][rows] != np.roll(events["end"][rows], 1)
        first, last = bounds(is_first)
        return np.append(alone, rows[first]), events["end"][np.append(alone, rows[last])]

    def in_order(self, rows: Integers, *keys: np.ndarray) -> Integers:
        """Sorts the rows by these columns, and then by delivery."""
        if not len(rows):
            return rows
        keys = (*keys, self.events.ranks("source_file"), self.events["source_row"])
        return rows[np.lexsort([key[rows] for key in keys[::-1]])]
