"""Booked outages and deratings, as shares of the steps of an outlook."""

from typing import Any

import numpy as np

from relmodels._arguments import fraction, non_negative
from relmodels._batch import Bools, Floats
from relmodels.outlook._fleet.record import KINDS, column, kind_numbers, rows
from relmodels.outlook._process import overlaps
from relmodels.outlook._streams import positions, spread

_NONE = {"unit": np.zeros(0, np.intp), "start": [], "end": []}


class Bookings:
    """Takes the table that `SemiMarkovOutlook.project` describes, for so many units."""

    def __init__(self, table: Any, units: int) -> None:
        table = _NONE if table is None else table
        unit = positions("unit", column("bookings", table, "unit"), units)
        given = {
            "start": non_negative("start", column("bookings", table, "start")),
            "end": non_negative("end", column("bookings", table, "end")),
            "kind": kind_numbers(np.atleast_1d(table.get("kind", "planned"))),
            "depth": fraction("depth", table.get("depth", 1)),
        }
        self._rows = {name: spread(name, values, unit.shape) for name, values in given.items()}
        self._rows["unit"], self._units = unit, units

    def outages(self, edges: Floats) -> Floats:
        """Gives the share of each step that is booked, as [step, unit]. Overlaps count once."""
        whole = rows(self._rows, self._rows["depth"] == 1)
        whole = rows(whole, np.lexsort((whole["start"], whole["unit"])))
        # Each unit's hours come after those of the unit before, so one running maximum serves all.
        offset = whole["unit"] * 2.0**24
        reached = np.maximum.accumulate(offset + np.minimum(whole["end"], 2**23))
        starts = np.maximum(whole["start"], np.append(0, reached)[:-1] - offset)
        return self._by_unit(whole["unit"], overlaps(starts, whole["end"], edges))

    def deratings(self, edges: Floats) -> Floats:
        """Gives the share of capacity that booked deratings take, as [step, unit]."""
        partial = rows(self._rows, self._rows["depth"] < 1)
        shares = overlaps(partial["start"], partial["end"], edges) * partial["depth"]
        return self._by_unit(partial["unit"], shares)

    def unplanned(self, kind: str, edges: Floats) -> Floats:
        """Gives the share of each step that lies after a unit's last booking of this kind.

        Until then the plan speaks for that kind, so no unbooked stop of it is expected.
        """
        own, until = self._of(kind), np.zeros(self._units)
        np.maximum.at(until, own["unit"], own["end"])
        return ((edges[1:, None] - until) / np.diff(edges)[:, None]).clip(0, 1)

    def begun(self, kind: str, edges: Floats) -> Bools:
        """Tells whether a booking of this kind starts in each step, as [step, unit]."""
        own, begun = self._of(kind), np.zeros((len(edges), self._units), dtype=bool)
        begun[edges.searchsorted(own["start"], "right") - 1, own["unit"]] = True
        return begun[:-1]

    def _of(self, kind: str) -> dict[str, np.ndarray]:
        return rows(self._rows, self._rows["kind"] == KINDS.index(kind))

    def _by_unit(self, unit: np.ndarray, shares: Floats) -> Floats:
        total = np.zeros((self._units, len(shares)))
        np.add.at(total, unit, shares.T)
        return total.T.clip(0, 1)
