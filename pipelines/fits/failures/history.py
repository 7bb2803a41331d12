"""What was known at a month end. Every candidate sees this and nothing else."""

import calendar
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipelines.core.arrays.groups import bounds, changes
from pipelines.core.cached import cached_property
from pipelines.core.stage import Context

READS = (
    *("numbered_units", "numbered_months", "numbered_pieces", "month_digests"),
    *("twins", "twin_months", "twin_pieces"),
)
SETTINGS = ("horizons_hours", "min_failures")
FIGURES_FROM = ("runs.service_hours", "runs.failed", "unit_months.failures")
Floats = NDArray[np.float64]


def month_number(day: date) -> int:
    return day.year * 12 + day.month - 1


def first_days(months: NDArray[np.integer] | int) -> NDArray[np.datetime64]:
    return (np.asarray(months) - 1970 * 12).astype("datetime64[M]").astype("datetime64[s]")


def last_days(months: NDArray[np.integer] | int) -> NDArray[np.datetime64]:
    return first_days(np.add(months, 1)) - np.timedelta64(1, "D")


def hours_of(month: int) -> int:
    return 24 * calendar.monthrange(month // 12, month % 12 + 1)[1]


@dataclass(frozen=True)
class History:
    """`units` is indexed by `id`. `months` and `pieces` are in order of unit and time."""

    origin: int
    units: pd.DataFrame
    months: pd.DataFrame
    pieces: pd.DataFrame
    horizons: tuple[int, ...]
    min_failures: int
    # Which twin stands in for which unit at which origin, and the twins' months and pieces.
    twins: tuple[pd.DataFrame, ...] = ()

    @classmethod
    def read(cls, context: Context) -> "History":
        def frame(name: str) -> pd.DataFrame:
            return context.table(name).to_pandas(split_blocks=True)

        return cls(
            month_number(context.as_of),
            frame("numbered_units"),
            frame("numbered_months"),
            frame("numbered_pieces"),
            horizons=tuple(sorted(set(context.settings.horizons_hours))),
            min_failures=context.settings.min_failures,
            twins=tuple(map(frame, ("twins", "twin_months", "twin_pieces"))),
        )

    def until(self, origin: int) -> "History":
        """Units keep their ids. One that was first heard of later has no rows."""
        known_then = self.units["first_month"].to_numpy() <= origin

        def cut(rows: pd.DataFrame) -> pd.DataFrame:
            known = (rows["month"].to_numpy() <= origin) & known_then[rows["id"].to_numpy()]
            return kept(rows, known)

        months, pieces = self._with_twins(origin)
        return replace(self, origin=origin, months=cut(months), pieces=cut(pieces), twins=())

    def _with_twins(self, origin: int) -> list[pd.DataFrame]:
        if not self.twins or (then := self.twins[0][self.twins[0]["origin"] == origin]).empty:
            return [self.months, self.pieces]
        return [
            pd.concat([own[~own["id"].isin(then["id"])], twin[twin["twin"].isin(then["twin"])]])
            .drop(columns="twin")
            .sort_values("id", kind="stable", ignore_index=True)
            for own, twin in zip((self.months, self.pieces), self.twins[1:], strict=True)
        ]

    def of_units(self, column: str, rows: pd.DataFrame) -> np.ndarray:
        """A column of `units`, for each of these rows."""
        return self.units[column].to_numpy()[rows["id"].to_numpy()]

    def total(self, rows: pd.DataFrame, values: pd.Series) -> Floats:
        """The sum of `values` for each unit in `active_units`."""
        ids, totals = rows["id"].to_numpy(), np.zeros(len(self.units))
        first = np.flatnonzero(changes(ids))
        totals[ids[first]] = np.add.reduceat(values.to_numpy(), first, dtype=np.float64)
        return totals[self.active_units["id"].to_numpy()]

    def grid(self, column: str, first: int, empty: float = 0) -> Floats:
        """A column of `months` as [unit, month], from month `first` to the origin."""
        month = self.months["month"].to_numpy()
        rows = month >= first
        grid = np.full((len(self.units), self.origin + 1 - first), float(empty))
        values = self.months[column].to_numpy()[rows].astype(float)
        values[np.isnan(values)] = empty
        grid[self.months["id"].to_numpy()[rows], month[rows] - first] = values
        return grid

    @cached_property
    def active_units(self) -> pd.DataFrame:
        """The row of `months` of each unit that is active at the origin."""
        now = (self.months["month"].to_numpy() == self.origin) & self.months["active"].to_numpy()
        return self.months[now].reset_index(drop=True)

    @cached_property
    def causes_unknown(self) -> NDArray[np.bool_]:
        """For each unit in `active_units`, whether its source has never told of causes."""
        return self.total(self.months, self.months["failures"].notna()) == 0

    @cached_property
    def counted_months(self) -> pd.DataFrame:
        """The months within the fit window whose failures are known."""
        rows = self.months
        opens = self._window_from[rows["id"].to_numpy()]
        within = (opens == 0) | (rows["service_to_date_hours"].to_numpy() > opens)
        columns = ["id", "month", "failures", "period_hours", "service_hours"]
        return kept(rows[columns], within & rows["failures"].notna().to_numpy())

    @cached_property
    def at_risk(self) -> pd.DataFrame:
        """The pieces within the fit window, each from the age at which it entered that."""
        rows = self.pieces
        before, hours = rows["service_before_hours"].to_numpy(), rows["running_hours"].to_numpy()
        opens = np.round(3600 * (self._window_from[rows["id"].to_numpy()] - before)) / 3600
        within = (opens <= 0) | (opens < hours)
        rows = rows.assign(entry_hours=np.maximum(rows["entry_hours"].to_numpy(), opens))
        within &= (rows["entry_hours"].to_numpy() <= hours) & (
            (hours > 0) | rows["failed"].to_numpy()
        )
        return kept(rows, within)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """`at_risk`, with the pieces of each run joined."""
        first, last = run_bounds(self.at_risk)
        entry = self.at_risk["entry_hours"].to_numpy()[first]
        columns = {name: self.at_risk[name].to_numpy().take(last) for name in self.at_risk}
        return pd.DataFrame(columns | {"entry_hours": entry}, copy=False)

    @cached_property
    def _window_from(self) -> Floats:
        opens, ids = np.zeros(len(self.units)), self.months["id"].to_numpy()
        latest = np.diff(ids, append=-1) != 0
        opens[ids[latest]] = self.months["window_from_hours"].to_numpy()[latest]
        return opens


def kept(rows: pd.DataFrame, wanted: NDArray[np.bool_] | pd.Series) -> pd.DataFrame:
    """These rows of a frame of numbers, numbered anew. pandas' own indexing is slower."""
    if (wanted := np.asarray(wanted)).all():
        return rows
    return pd.DataFrame({name: rows[name].to_numpy()[wanted] for name in rows}, copy=False)


def run_bounds(pieces: pd.DataFrame) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The positions of each run's first and last piece."""
    return bounds(changes(pieces["id"].to_numpy(), pieces["run"].to_numpy()))
