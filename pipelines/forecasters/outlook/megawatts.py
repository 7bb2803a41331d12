"""MW unavailable by week in groups of units: as if independent, and checked against their past."""

import numpy as np
import pandas as pd
from scipy import special

from pipelines.core.arrays.groups import Floats, Integers
from pipelines.forecasters.semi_markov import fit_outlook
from pipelines.history.calendar import WEEK_HOURS
from pipelines.history.known import KnownHistory
from pipelines.history.stops.spans import SLOT_HOURS
from relmodels import outlook

PERCENTILES = np.array([0.9, 0.99])
# The percentiles lie on a grid, so a figure is above one only if it is clearly so.
MARGIN = 1.005
# The percentiles are checked against so many past months.
_MONTHS_CHECKED = 36
_Z = special.ndtri(PERCENTILES)[:, None, None]
_GROUPS_AT_ONCE = 500


def scopes(units: pd.DataFrame, with_plants: bool) -> dict[str, np.ndarray]:
    """Gives each unit's name in every scope that has units. It is "" if it has no part in it."""
    names = {"all": "all", "fleet": units["fleet"]}
    if with_plants:
        names["plant"] = units["plant"].fillna("")
    sized = {s: np.where(units["capacity_mw"].notna(), own, "") for s, own in names.items()}
    return {scope: own.astype(str) for scope, own in sized.items() if (own != "").any()}


class Megawatts:
    """The figures of each week, for one outlook. `serves` is the share of it before retirement."""

    def __init__(
        self, known: KnownHistory, projected: outlook.Outlook, weeks: int, serves: Floats
    ) -> None:
        self._known, edges = known, WEEK_HOURS * np.arange(weeks + 1.0)
        self._capacity = known.of_units("capacity_mw", known.active_units)
        self._serves = serves + np.zeros((weeks, len(self._capacity)))
        self._out, self._derated, self._booked, self._planned = (
            self._serves * projected.means(shares, edges).clip(0, 1)
            for shares in (
                1 - projected.up,
                projected.up - projected.eaf,
                projected.booked + projected.booked_derating,
                projected.lost.get("planned", 0 * projected.up),
            )
        )
        depths = known.once(fit_outlook).model.depth
        self._depth = depths[outlook.KINDS.index("forced_derated")].clip(0.05, 1)

    def by_group(self, names: np.ndarray) -> tuple[np.ndarray, dict[str, Floats]]:
        """Gives the groups that the active units' `names` make, and figures as [week, group]."""
        units = np.flatnonzero(names != "")
        labels, group = np.unique(names[units], return_inverse=True)
        capacity = self._capacity[units]

        def total(shares: Floats, power: int = 1) -> Floats:
            return np.array([np.bincount(group, s * capacity**power) for s in shares[:, units]])

        size, expected = total(self._serves), total(self._out + self._derated)
        independent = outlook.unavailable_percentiles(
            capacity,
            self._out[:, units],
            derated=self._derated[:, units],
            depth=self._depth[units],
            by=group,
            probabilities=PERCENTILES,
        )
        # Past planned outages were known in advance, so they are left out of the past's scatter.
        scatter = _past_scatter(self._known, self._known.active[units], group)[:, None]
        unbooked = _Z**2 * total(self._planned * (1 - self._planned), 2)
        # What is booked cannot vary, so the scatter shrinks with the capacity that is left.
        left = (size - total(self._booked)) / np.bincount(group, capacity)
        alone = np.bincount(group) == 1
        seen = np.where(alone, 0, expected + np.sqrt((left * scatter) ** 2 + unbooked))
        checked = np.minimum(np.maximum(independent, seen), size)
        return labels, {
            "capacity_mw": size,
            "booked_mw": total(self._booked),
            "expected_mw": expected,
            "p90_mw": checked[0],
            "p99_mw": checked[1],
            "independent_p90_mw": np.minimum(independent[0], size),
            "independent_p99_mw": np.minimum(independent[1], size),
        }


def sampled(
    known: KnownHistory, ids: Integers, group: Integers, begins: float, ends: float, planned: bool
) -> Floats:
    """Gives the MW that these units lacked at the hours sampled between two times, by group."""
    owner = np.full(len(known.units), -1)
    owner[ids] = group
    losses = {name: values.to_numpy() for name, values in known.losses.items()}
    first, end = int(np.ceil(begins / SLOT_HOURS)), int(np.ceil(ends / SLOT_HOURS))
    rows = np.flatnonzero((losses["end_slot"] > first) & (losses["first_slot"] < end))
    rows = rows[owner[losses["id"][rows]] >= 0]
    units, width = losses["id"][rows], max(end - first, 0) + 1
    lost = losses["lost"][rows] - (0 if planned else losses["planned"][rows])
    lost = lost * known.units["capacity_mw"].to_numpy()[units]
    up, down = (
        np.bincount(
            owner[units] * width + (losses[edge][rows] - first).clip(0, width - 1),
            lost,
            (group.max() + 1) * width,
        )
        for edge in ("first_slot", "end_slot")
    )
    return (up - down).reshape(-1, width).cumsum(axis=1)[:, :-1].round(6).clip(0)


def _past_scatter(known: KnownHistory, ids: Integers, group: Integers) -> Floats:
    """Gives how far each percentile of the past hours lay above their mean, by group."""
    scatter, observed = [], known.once(_hours_checked)
    for first in range(0, group.max() + 1, _GROUPS_AT_ONCE):
        own = (group >= first) & (group < first + _GROUPS_AT_ONCE)
        ends = known.seen_until[ids[own]].max()
        begins = ends - max(observed[ids[own]].max(), SLOT_HOURS)
        past_mw = sampled(known, ids[own], group[own] - first, begins, ends, planned=False)
        high = np.quantile(past_mw, PERCENTILES, axis=1, method="inverted_cdf")
        scatter.append(np.maximum(high - past_mw.mean(axis=1), 0))
    return np.hstack(scatter)


def _hours_checked(known: KnownHistory) -> Floats:
    return known.grid("period_hours", known.origin + 1 - _MONTHS_CHECKED).sum(axis=1)
