"""What was known at a month end. Every forecaster gets this, and can reach nothing else."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Flags, Floats, Integers, bounds, changes
from pipelines.core.cached import cached_property
from pipelines.core.stage import Context
from pipelines.core.store.sealed import digest
from pipelines.core.workers import threaded
from pipelines.history.calendar import midnights, month_number
from pipelines.history.recent import RecentStops
from pipelines.history.versions import Versions, kept

Result = TypeVar("Result")
_VERSIONED = (
    "months",
    "pieces",
    "stops",
    "estimates",
    "bookings",
    "slips",
    "late_reports",
    "losses",
)
READS = ("history_units", *(f"history_{name}" for name in _VERSIONED))
SETTINGS = ("horizons_hours", "min_failures")


@dataclass(frozen=True)
class KnownHistory:
    """The rows of the history's tables that stood at the end of the month `origin`.

    The tables are described in schemas/history.py. In each, `id` is a row of `units`.
    """

    origin: int
    settings: Mapping[str, Any]
    _every_unit: pd.DataFrame
    _versions: Mapping[str, Versions]
    # What `once` has computed, by function.
    results: dict[Callable[..., Any], Any] = field(default_factory=dict, init=False)
    # The row of `months` behind each cell of a `grid`, or -1, by the grid's first month.
    _cells: dict[int, Integers] = field(default_factory=dict, init=False)

    @classmethod
    def read(cls, context: Context) -> "KnownHistory":
        """Gives what is known at as_of. The stages share its tables, but not what they cut."""
        return replace(context.shared(READS, cls._read))

    @classmethod
    def _read(cls, context: Context) -> "KnownHistory":
        units = context.table("history_units").to_pandas()
        hashes = pd.util.hash_pandas_object(units.drop(columns="id"), index=False).to_numpy()
        first = units["first_month"].to_numpy()
        versions = threaded(
            lambda name: Versions.of(context.table(f"history_{name}"), first, hashes), _VERSIONED
        )
        return cls(
            month_number(context.as_of),
            {name: getattr(context.settings, name) for name in SETTINGS},
            units,
            dict(zip(_VERSIONED, versions, strict=True)),
        )

    def at(self, origin: int) -> "KnownHistory":
        """Gives what was known at an earlier month end."""
        return replace(self, origin=min(origin, self.origin))

    @cached_property
    def key(self) -> str:
        """Gives a digest of all that this history holds, under which work on it can be cached."""
        tables = {name: table.digest(self.origin) for name, table in self._versions.items()}
        units = int(self._versions["months"].unit_hashes[self.numbers].sum())
        return digest(self.origin, self.settings, units, tables)

    def once(self, function: Callable[["KnownHistory"], Result]) -> Result:
        """Calls a function of this history only the first time, so that rivals can share a fit."""
        if function not in self.results:
            self.results[function] = function(self)
        return self.results[function]

    @cached_property
    def numbers(self) -> Integers:
        """Gives each unit's `id` at as_of, where units that were heard of later have one too."""
        return np.flatnonzero(self._every_unit["first_month"].to_numpy() <= self.origin)

    @cached_property
    def units(self) -> pd.DataFrame:
        """Gives the units that had been heard of, with a `fleet_id` and a `plant_id`."""
        units = self._every_unit.iloc[self.numbers].drop(columns="id").reset_index(drop=True)
        plants = units.assign(
            alone=units["plant"].isna(), plant=units["plant"].fillna(units["unit"])
        )
        return units.assign(
            fleet_id=pd.factorize(units["fleet"])[0],
            plant_id=plants.groupby(["fleet", "alone", "plant"]).ngroup(),
        )

    def table(self, name: str) -> pd.DataFrame:
        """Cuts one of the tables. The properties below keep those that are used often."""
        columns = self._versions[name].at(self.origin)
        if len(self.numbers) < len(self._every_unit):
            ids = np.zeros(len(self._every_unit), dtype=np.int32)
            ids[self.numbers] = np.arange(len(self.numbers))
            columns["id"] = ids[columns["id"]]
        return pd.DataFrame(columns, copy=False)

    @cached_property
    def months(self) -> pd.DataFrame:
        return self.table("months")

    @cached_property
    def pieces(self) -> pd.DataFrame:
        return self.table("pieces")

    @cached_property
    def losses(self) -> pd.DataFrame:
        return self.table("losses")

    @cached_property
    def active_units(self) -> pd.DataFrame:
        """Gives the origin's row of `months` for each unit to be forecast, with its `unit`."""
        rows = kept(self.months, (self.months["month"] == self.origin) & self.months["active"])
        return rows.assign(unit=self.units["unit"].array.take(rows["id"]))

    @cached_property
    def active(self) -> Integers:
        """Gives the ids of `active_units`."""
        return self.active_units["id"].to_numpy(np.int64)

    def of_units(self, column: str, rows: pd.DataFrame) -> np.ndarray:
        """Gives a column of `units` for each of these rows."""
        return self.units[column].to_numpy()[rows["id"].to_numpy()]

    def sums(self, rows: pd.DataFrame, values: pd.Series) -> Floats:
        """Adds up the values of each unit. The rows are in order of unit."""
        ids, sums = rows["id"].to_numpy(), np.zeros(len(self.units))
        first = np.flatnonzero(changes(ids))
        sums[ids[first]] = np.add.reduceat(values.to_numpy(), first, dtype=np.float64)
        return sums

    def total(self, rows: pd.DataFrame, values: pd.Series) -> Floats:
        """Gives `sums` for the active units."""
        return self.sums(rows, values)[self.active]

    def by_fleet(self, values: np.ndarray) -> Floats:
        """Gives each unit the sum of the values over its fleet."""
        fleet = self.units["fleet_id"].to_numpy()
        return np.bincount(fleet, values)[fleet].astype(np.float64)

    def grid(self, column: str, first: int, empty: float = 0) -> Floats:
        """Gives a column of `months` as [unit, month], from the month `first` to the origin."""
        if first not in self._cells:
            ids, month = (self.months[name].to_numpy() for name in ("id", "month"))
            rows = np.full((len(self.units), self.origin + 1 - first), -1)
            own = np.flatnonzero(month >= first)
            rows[ids[own], month[own] - first] = own
            self._cells[first] = rows
        rows, values = self._cells[first], self.months[column].to_numpy()
        grid = (values if len(values) else np.zeros(1)).take(rows).astype(float, copy=False)
        grid[(rows < 0) | np.isnan(grid)] = empty
        return grid

    def latest(self, column: str) -> Floats:
        """Gives each unit's last value in a column of `months`, or 0 if it has no month."""
        ids, values = self.months["id"].to_numpy(), np.zeros(len(self.units))
        last = bounds(changes(ids))[1]
        values[ids[last]] = self.months[column].to_numpy()[last]
        return values

    @cached_property
    def seen_until(self) -> Floats:
        """Tells when each unit was last observed."""
        return self.latest("seen_until")

    @cached_property
    def unseen(self) -> Floats:
        """Gives the hours from each unit's last observation to the end of the month `origin`."""
        return np.maximum(self.grid("month_end", self.origin)[:, 0] - self.seen_until, 0)

    @cached_property
    def now(self) -> float:
        """Gives the last instant that any unit's record reaches."""
        return float(self.seen_until.max(initial=0))

    @cached_property
    def lead_hours(self) -> float:
        """Gives the hours from `now` to the end of the month `origin`.

        It is 0 if that month is whole.
        """
        observed = self.months["id"][self.months["month"] == self.origin]
        return float(self.unseen[observed].min()) if len(observed) else 0.0

    @cached_property
    def failures_unknown(self) -> Flags:
        """Tells whether each active unit's source has never told of causes."""
        return self.total(self.months, self.months["failures"].notna()) == 0

    @cached_property
    def counted_months(self) -> pd.DataFrame:
        """Gives the months within the fit window whose failures are known."""
        rows = self.months
        opens = self.latest("window_from_hours")[rows["id"].to_numpy()]
        within = (opens == 0) | (rows["service_to_date_hours"].to_numpy() > opens)
        columns = ["id", "month", "failures", "period_hours", "service_hours"]
        return kept(rows[columns], within & rows["failures"].notna().to_numpy())

    @cached_property
    def at_risk(self) -> pd.DataFrame:
        """Gives the pieces within the fit window, each from the age at which it entered that."""
        rows = self.pieces
        before, hours = rows["service_before_hours"].to_numpy(), rows["running_hours"].to_numpy()
        opens = self.latest("window_from_hours")[rows["id"].to_numpy()] - before
        opens = np.round(3600 * opens) / 3600
        entry = np.maximum(rows["entry_hours"].to_numpy(), opens)
        within = ((opens <= 0) | (opens < hours)) & (entry <= hours)
        return kept(rows.assign(entry_hours=entry), within & ((hours > 0) | rows["failed"]))

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Gives `at_risk`, with the pieces of each run joined."""
        first, last = run_bounds(self.at_risk)
        entry = self.at_risk["entry_hours"].to_numpy()[first]
        columns = {name: self.at_risk[name].to_numpy().take(last) for name in self.at_risk}
        return pd.DataFrame(columns | {"entry_hours": entry}, copy=False)

    @cached_property
    def recent(self) -> RecentStops:
        estimates = self.table("estimates")
        reached = np.maximum(self.seen_until, self.grid("month_end", self.origin)[:, 0])
        estimates = kept(estimates, estimates["known_at"] <= reached[estimates["id"]])
        months = range(int(self.months["month"].min()), self.origin + 1)
        return RecentStops.of(self.table("stops"), estimates, self.seen_until, months)

    @cached_property
    def under_way(self) -> pd.DataFrame:
        """Gives the active units' open stops, as `RecentStops.under_way` describes them.

        Each was last seen `behind` so many hours before now.
        """
        stops = self.recent.under_way(self.active_units)
        return stops.assign(behind=np.maximum(stops["unseen"] - self.lead_hours, 0))

    @cached_property
    def bookings(self) -> pd.DataFrame:
        """Gives the active units' bookings, in hours from the origin.

        `unit` is a place among those.
        """
        rows, midnight = self.table("bookings"), midnights(self.origin + 1)
        to_come = rows["start"] >= midnight - self.unseen[rows["id"]]
        rows = kept(rows, rows["id"].isin(self.active) & to_come)
        return rows.assign(
            unit=self.active.searchsorted(rows["id"]),
            start=rows["start"] - midnight,
            end=rows["end"] - midnight,
        )

    def supposing(self, **tables: Any) -> "KnownHistory":
        """Gives this history with other values for some of its properties, such as `bookings`."""
        supposed = replace(self)
        vars(supposed).update(vars(self) | tables | {"results": {}})
        return supposed


def run_bounds(pieces: pd.DataFrame) -> tuple[Integers, Integers]:
    """Gives the positions of each run's first and last piece."""
    return bounds(changes(pieces["id"].to_numpy(), pieces["run"].to_numpy()))
