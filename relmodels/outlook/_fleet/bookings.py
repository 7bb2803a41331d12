"""Booked outages and deratings, as shares of the steps of an outlook."""

from typing import Any

import numpy as np

from relmodels._arguments import checked, fraction
from relmodels._batch import Floats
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
        start, end, unit = (self._rows[name] for name in ("start", "end", "unit"))
        total, plans = np.zeros((2, len(edges) - 1, len(self._opens))), 0
        for starts, ends in slipped(delays, start, end, start - self._opens[unit]):
            plan, plans = self._rows | {"start": starts, "end": ends}, plans + 1
            total[0] += self._outages(rows(plan, plan["depth"] == 1), edges)
            total[1] += self._deratings(rows(plan, plan["depth"] < 1), edges)
        return (total / plans).clip(0, 1)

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

    def _outages(self, plan: Columns, edges: Floats) -> Floats:
        """Overlaps count once."""
        plan = rows(plan, np.lexsort((plan["start"], plan["unit"])))
        # Each unit's hours come after those of the unit before, so one running maximum serves all.
        offset = plan["unit"] * 2.0**24
        reached = np.maximum.accumulate(offset + np.minimum(plan["end"], 2**23))
        starts = np.maximum(plan["start"], np.append(-np.inf, reached)[:-1] - offset)
        return self._by_unit(plan["unit"], overlaps(starts, plan["end"], edges))

    def _deratings(self, plan: Columns, edges: Floats) -> Floats:
        shares = overlaps(plan["start"], plan["end"], edges) * plan["depth"]
        return self._by_unit(plan["unit"], shares)

    def _of(self, kind: str) -> Columns:
        return rows(self._rows, self._rows["kind"] == KINDS.index(kind))

    def _by_unit(self, unit: np.ndarray, shares: Floats) -> Floats:
        total = np.zeros((len(self._opens), len(shares)))
        np.add.at(total, unit, shares.T)
        return total.T.clip(0, 1)
