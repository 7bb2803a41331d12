"""What the outlook knows at a month end. Every model of it sees this and nothing else."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pipelines.core.cached import cached_property
from pipelines.core.stage import Context
from pipelines.fits.failures.history import Floats, month_number
from pipelines.statistics.stops.stage import WORKING
from schemas.extracts import OUTAGE_STATES

READS = ("stops", "unit_hours", "twins", "twin_hours", *WORKING)
FIGURES_FROM = ("stops.start_hours", "stops.end_hours", "stops.depth", "bookings.start")
# The names of the kinds of stop, by number. Each is the start of a column of hours.
KINDS = (*OUTAGE_STATES, *(f"{state}_derated" for state in OUTAGE_STATES))
FORCED = ("forced", "forced_derated")
Columns = Mapping[str, NDArray[Any]]
_OF_STOPS = (
    *("id", "kind", "month", "start_hours", "entry_hours", "end_hours", "ended", "depth"),
    *("cause", "overlap_group", "notice_hours"),
)
# Stops are learnt from until there are so many that more would only cost time.
_ENOUGH_STOPS, _LEAST_MONTHS = 100_000, 36


def rows(columns: Columns, chosen: Any) -> dict[str, NDArray[Any]]:
    return {name: values[chosen] for name, values in columns.items()}


def _grids(columns: Columns, owner: str, size: int, months: range) -> dict[str, Floats]:
    found, cells = {}, (columns["month"] - months.start) * np.int64(size) + columns[owner]
    for name in columns.keys() - {"id", "twin", "month"}:
        grid = np.zeros((len(months), size), dtype=np.result_type(columns[name].dtype))
        grid.ravel()[cells] = columns[name]
        found[name.removesuffix("_hours")] = grid.T
    return found


@dataclass(frozen=True)
class Past:
    """`grids` are [unit, month], from the month `first` to the origin. Times are hours since 1970.

    The other tables run on past the origin, so models take them through the properties below.
    """

    origin: int
    first: int
    units: pd.DataFrame
    grids: Mapping[str, Floats]
    all_stops: Columns
    all_estimates: Columns
    all_bookings: Columns
    losses: Columns
    # Which twin stands in for which unit at which origin, and the grids by twin.
    twins: Columns
    twin_grids: Mapping[str, Floats]
    # Whether an end that a delivery puts after the origin counts as the expected one.
    is_live: bool = True

    @classmethod
    def read(cls, context: Context) -> "Past":
        units, origin = context.frame("from outlook_units"), month_number(context.as_of)
        months, twinned = context.arrays("unit_hours"), context.arrays("twin_hours")
        twins = context.arrays("twins", ["twin", "id", "origin"])
        first = int(min(each["month"].min(initial=origin) for each in (months, twinned)))
        grids = _grids(months, "id", len(units), range(first, origin + 1))
        size = int(twins["twin"].max(initial=0)) + 1
        twin_grids = _grids(twinned, "twin", size, range(first, origin + 1))
        stops = context.arrays("stops", _OF_STOPS)
        estimates, bookings, losses = map(
            context.arrays, ("stop_estimates", "known_bookings", "sampled_losses")
        )
        return cls(
            origin, first, units, grids, stops, estimates, bookings, losses, twins, twin_grids
        )

    def until(self, origin: int) -> "Past":
        grids = {name: grid[:, : origin + 1 - self.first] for name, grid in self.grids.items()}
        then = rows(self.twins, self.twins["origin"] == origin)
        for name in grids if len(then["id"]) else ():
            grids[name] = grids[name].copy(order="K")
            grids[name][then["id"]] = self.twin_grids[name][then["twin"], : origin + 1 - self.first]
        return replace(self, origin=origin, grids=grids, is_live=False)

    @cached_property
    def listed(self) -> NDArray[np.bool_]:
        """Whether each unit had been heard of."""
        return self.units["first_month"].to_numpy() <= self.origin

    @cached_property
    def active(self) -> NDArray[np.intp]:
        """The ids of the units that get an outlook."""
        return np.flatnonzero(self.listed & (self.grids["active"][:, -1] > 0))

    @cached_property
    def fleet(self) -> NDArray[np.intp]:
        return self.units["fleet_id"].to_numpy(np.intp)

    @cached_property
    def causes_known(self) -> NDArray[np.bool_]:
        """For each active unit, whether its source tells forced outages from others."""
        return self.grids["causes_known"][self.active, -1].astype(bool)

    @cached_property
    def now(self) -> Floats:
        """When each unit was last seen."""
        return np.where(self.listed, self.grids["closed"].max(axis=1), -np.inf)

    @cached_property
    def since(self) -> int:
        """The first month whose stops are learnt from."""
        starts = self.all_stops["start_hours"]
        end = starts.searchsorted(self.now.max())
        seen = np.flatnonzero(starts[:end] < self.now[self.all_stops["id"][:end]])
        if len(seen) <= _ENOUGH_STOPS:
            return self.first
        month = int(self.all_stops["month"][seen[-_ENOUGH_STOPS]])
        return max(min(month, self.origin + 1 - _LEAST_MONTHS), self.first)

    @cached_property
    def stops(self) -> Columns:
        """Those begun `since` or still under way, cut at the origin. `stop` is their number."""
        every = self.all_stops
        end = every["start_hours"].searchsorted(self.now.max())
        now = self.now[every["id"][:end]]
        recent = (every["month"][:end] >= self.since) | (self.since == self.first)
        chosen = np.flatnonzero(
            (every["start_hours"][:end] < now) & (recent | (every["end_hours"][:end] > now))
        )
        found, now = rows(every, chosen), now[chosen]
        is_open = found["end_hours"] > now
        return found | {
            "stop": chosen,
            "recent": recent[chosen],
            "month": found["month"].clip(self.since, self.origin),
            "hours": np.minimum(found["end_hours"], now) - found["start_hours"],
            "end_hours": np.where(is_open, np.inf, found["end_hours"]),
            "ended": found["ended"] & ~is_open,
            "under_way": is_open & np.isin(found["id"], self.active),
        }

    @cached_property
    def estimates(self) -> Columns:
        """In order of stop and time. `row` is the stop's place in `stops`."""
        every, stops = self.all_estimates, self.stops["stop"]
        if not len(stops):
            return rows(every, slice(0)) | {"row": stops}
        row = np.minimum(stops.searchsorted(every["stop"]), len(stops) - 1)
        edge = np.maximum(self.now, self.grids["edge"][:, -1])[self.stops["id"][row]]
        known = np.where(every["live"], self.is_live, every["known_hours"] <= edge)
        return rows({**every, "row": row}, known & (stops[row] == every["stop"]))

    @cached_property
    def bookings(self) -> Columns:
        """Those in force, for active units. Their times are hours from the origin."""
        every, ids = self.all_bookings, self.all_bookings["id"]
        edge = self.grids["edge"][ids, -1]
        in_force = (every["known_hours"] <= edge) & (edge < every["withdrawn_hours"])
        midnight = float(
            np.datetime64(self.origin + 1 - 1970 * 12, "M").astype("M8[h]").astype(int)
        )
        chosen = in_force & np.isin(ids, self.active) & (every["start_hours"] >= midnight)
        found = rows(every, chosen)
        return found | {
            "unit": self.active.searchsorted(found["id"]),
            **{name: found[f"{name}_hours"] - midnight for name in ("start", "end")},
        }

    def by_fleet(self, values: ArrayLike) -> Floats:
        """The sum over each unit's fleet."""
        return np.bincount(self.fleet, self.listed * np.asarray(values))[self.fleet].astype(float)
