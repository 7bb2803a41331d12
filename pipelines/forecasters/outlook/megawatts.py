"""The MW that groups of units will lack: as if they were independent, and checked on their past."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from pipelines.core.arrays.groups import Floats, Integers
from pipelines.forecasters.outlook.past_hours import PERCENTILES, Sampling, past_excess
from pipelines.forecasters.outlook.seasons import SEASON_GIVES_WAY_HOURS, unknown_seasons
from pipelines.forecasters.outlook.unreported import unreported
from pipelines.forecasters.semi_markov import fit_outlook
from pipelines.history.known import KnownHistory
from relmodels import outlook

# The percentiles lie on a grid, so a figure is above one only if it is clearly so.
MARGIN = 1.005
# A step of seven hours comes round to every hour of the day.
EVERY_LOSS = Sampling("lost", 7)
FORCED_OUTAGES = Sampling("forced_outage", 1)
# Past planned outages were known in advance, so they are left out of the past's scatter.
_UNPLANNED = Sampling("lost", 7, less="planned")
_Z = special.ndtri(PERCENTILES)[:, None, None]


def scopes(units: pd.DataFrame, with_plants: bool) -> dict[str, np.ndarray]:
    """Gives each unit's name in every scope that has units. It is "" if it has no part in it."""
    names = {"all": "all", "fleet": units["fleet"]}
    if with_plants:
        names["plant"] = units["plant"].fillna("")
    sized = {s: np.where(units["capacity_mw"].notna(), own, "") for s, own in names.items()}
    return {scope: own.astype(str) for scope, own in sized.items() if (own != "").any()}


def fleets_with_causes(known: KnownHistory) -> np.ndarray:
    """Gives each active unit's fleet, or "" if it lacks a capacity or known causes."""
    units = known.active_units
    counted = units["causes_known"] & np.isfinite(known.of_units("capacity_mw", units))
    return np.where(counted, known.of_units("fleet", units), "").astype(str)


@dataclass(frozen=True)
class Megawatts:
    """Shares of each period, as [period, active unit], from which groups' figures are added up.

    `exists` is the share in which the unit is not yet retired. The others are parts of that.
    `booked` allows for slips, and `as_written` does not. `ahead` is the hours from now to the
    middle of each period, where the percentiles should allow for what is not known.
    """

    known: KnownHistory
    exists: Floats
    out: Floats
    derated: Floats
    booked: Floats
    as_written: Floats
    planned: Floats
    past: Sampling
    ahead: Floats | None
    seasons: Integers | None = None

    @classmethod
    def unavailable(
        cls, known: KnownHistory, projected: outlook.Outlook, edges: Floats, exists: Floats
    ) -> "Megawatts":
        """Counts every loss in the periods between `edges`."""
        out, derated, booked, planned = (
            exists * projected.means(shares, edges).clip(0, 1)
            for shares in (
                1 - projected.up,
                projected.up - projected.eaf,
                projected.booked + projected.booked_derating,
                projected.lost.get("planned", 0 * projected.up),
            )
        )
        as_written = exists * known.once(fit_outlook).model.as_written(edges, known.bookings)
        ahead = (edges[:-1] + edges[1:]) / 2 + known.lead_hours
        shares = exists + 0 * out, out, derated, booked, as_written, planned
        return cls(known, *shares, _UNPLANNED, ahead)

    @classmethod
    def on_forced_outage(
        cls, known: KnownHistory, projected: outlook.Outlook, edges: Floats, exists: Floats
    ) -> "Megawatts":
        """Counts full forced outages in the coming months, and follows the past's seasons."""
        out = exists * projected.means(projected.lost["forced"], edges).clip(0, 1)
        months, none = known.origin + 1 + np.arange(len(out)), 0 * out
        return cls(known, exists + none, out, none, none, none, none, FORCED_OUTAGES, None, months)

    def by_group(self, names: np.ndarray) -> tuple[np.ndarray, dict[str, Floats]]:
        """Gives the groups that the active units' `names` make, and figures as [period, group]."""
        known, units = self.known, np.flatnonzero(names != "")
        labels, group = np.unique(names[units], return_inverse=True)
        capacity = known.units["capacity_mw"].to_numpy()[known.active[units]]
        depth = known.once(fit_outlook).model.depth[outlook.KINDS.index("forced_derated"), units]

        def total(shares: Floats, power: int = 1) -> Floats:
            return np.array([np.bincount(group, s * capacity**power) for s in shares[:, units]])

        size, expected = total(self.exists), total(self.out + self.derated)
        independent = outlook.unavailable_percentiles(
            capacity,
            self.out[:, units],
            derated=self.derated[:, units],
            depth=depth.clip(0.05, 1),
            by=group,
            probabilities=PERCENTILES,
        )
        # What is booked cannot vary, so the past counts only for the capacity that is left.
        left = (size - total(self.booked)) / np.bincount(group, capacity)
        excess = left * past_excess(known, known.active[units], group, self.past, self.seasons)
        expected, scatter = (expected + excess[0]).clip(0, size), (excess[1:] - excess[0]).clip(0)
        unbooked = _Z**2 * total(self.planned * (1 - self.planned), 2)
        level, unknown = self._allowing_for_the_unknown(known.active[units], group, expected, left)
        alone = np.bincount(group) == 1
        seen = np.where(alone, 0, level + np.sqrt(scatter**2 + unbooked + unknown))
        checked = np.minimum(np.maximum(independent, seen), size)
        return labels, {
            "units": total(np.ceil(self.exists), 0),
            "capacity_mw": size,
            "booked_mw": total(self.as_written),
            "expected_mw": expected,
            "p90_mw": checked[0],
            "p99_mw": checked[1],
            "independent_p90_mw": np.minimum(independent[0], size),
            "independent_p99_mw": np.minimum(independent[1], size),
        }

    def _allowing_for_the_unknown(
        self, ids: Integers, group: Integers, expected: Floats, left: Floats
    ) -> tuple[Floats, Floats]:
        """Allows for unknown seasons and for late reports.

        Gives the level from which the percentiles count, and what to add to their squared distance.
        """
        if self.ahead is None:
            return expected, 0 * expected
        usual, swing = unknown_seasons(self.known, ids, group)
        far = np.minimum(self.ahead / SEASON_GIVES_WAY_HOURS, 1)[:, None]
        missed = unreported(self.known, ids, group, self.ahead)
        level = expected + missed[0] + far * (left * usual - expected - missed[0]).clip(0)
        return level, far * (left * swing[:, None]) ** 2 + (missed[1:] - missed[0]).clip(0) ** 2


def group_rows(labels: np.ndarray, periods: np.ndarray, figures: dict[str, Floats]) -> pd.DataFrame:
    """Turns what `Megawatts.by_group` gives into rows with a `name` and a `period`."""
    keys = {"period": periods.repeat(len(labels)), "name": np.tile(labels, len(periods))}
    return pd.DataFrame(keys | {name: own.ravel() for name, own in figures.items()})
