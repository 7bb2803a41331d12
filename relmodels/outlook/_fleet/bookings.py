"""Booked outages and deratings, as shares of the steps of an outlook."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from relmodels._arguments import checked, fraction
from relmodels._batch import Floats, Ints
from relmodels.outlook._fleet.record import KINDS, Columns, column, kind_numbers, rows
from relmodels.outlook._fleet.slips import slipped
from relmodels.outlook._process import overlaps
from relmodels.outlook._streams import positions, spread

_NONE = {"unit": np.zeros(0, np.intp), "start": [], "end": []}


class Bookings:
    """Takes the table that `SemiMarkovOutlook.project` describes.

    `opens` has the hour at which each unit was last seen, which is 0 or less.
    """

    def __init__(self, table: Any, opens: Floats) -> None:
        table = _NONE if table is None else table
        unit = positions("unit", column("bookings", table, "unit"), len(opens))
        given = {
            name: checked(name, column("bookings", table, name), np.isfinite, "finite")
            for name in ("start", "end")
        } | {
            "kind": kind_numbers(np.atleast_1d(table.get("kind", "planned"))),
            "depth": fraction("depth", table.get("depth", 1)),
        }
        self._rows = {name: spread(name, values, unit.shape) for name, values in given.items()}
        self._rows["unit"], self._opens = unit, opens

    def shares(self, edges: Floats, delays: Floats) -> Floats:
        """Gives the shares that outages and that deratings take, as [2, step, unit].

        `delays` are what `fit_slips` gave.
        """
        start, end, unit, depth = (self._rows[name] for name in ("start", "end", "unit", "depth"))
        booked, owner = np.unique(unit, return_inverse=True)
        # Each booked unit has a row for its outages, and further down one for its deratings.
        owner, is_outage = owner + len(booked) * (depth < 1), depth == 1
        members = csr_array((depth, (owner, np.arange(len(unit)))), (2 * len(booked), len(unit)))
        taken, plans = np.zeros((2 * len(booked), len(edges) - 1)), 0
        for starts, ends in slipped(delays, start, end, start - self._opens[unit]):
            starts[is_outage] = _after_earlier(unit[is_outage], starts[is_outage], ends[is_outage])
            taken += (members @ overlaps(starts, ends, edges).T).clip(0, 1)
            plans += 1
        total = np.zeros((2, len(edges) - 1, len(self._opens)))
        total[..., booked] = np.swapaxes(np.split(taken / plans, 2), 1, 2)
        return total.clip(0, 1)

    def speak_until(self, kind: str) -> Floats:
        """Gives the end of each unit's last booking of this kind, or else when it was last seen.

        Until then the plan speaks for that kind, so no unbooked stop of it is expected.
        """
        own, until = self._of(kind), self._opens.copy()
        np.maximum.at(until, own["unit"], own["end"])
        return until

    def last_overhaul(self, least_hours: Floats) -> Floats:
        """Gives the start of each unit's last planned outage of that length, or NaN."""
        own, starts = self._of("planned"), np.full(len(self._opens), np.nan)
        own = rows(
            own, (own["end"] - own["start"] >= least_hours[own["unit"]]) & (own["depth"] == 1)
        )
        np.fmax.at(starts, own["unit"], own["start"])
        return starts

    def _of(self, kind: str) -> Columns:
        return rows(self._rows, self._rows["kind"] == KINDS.index(kind))


def _after_earlier(unit: Ints, starts: Floats, ends: Floats) -> Floats:
    """Puts off each start until its unit's earlier outages have ended, so overlaps count once."""
    order, later = np.lexsort((starts, unit)), starts.copy()
    # Each unit's hours come after those of the unit before, so one running maximum serves all.
    offset = unit[order] * 2.0**24
    reached = np.maximum.accumulate(offset + np.minimum(ends[order], 2**23))
    later[order] = np.maximum(starts[order], np.append(-np.inf, reached)[:-1] - offset)
    return later
