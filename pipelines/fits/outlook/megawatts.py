"""MW unavailable by week in groups of units: as if independent, and checked against their past."""

import numpy as np
import pandas as pd
from scipy import special

from pipelines.fits.capacity.model import PERCENTILES
from pipelines.fits.failures.history import Floats
from pipelines.fits.outlook.model import WEEK_HOURS, Model, means
from pipelines.fits.outlook.past import Past
from pipelines.statistics.stops.stage import MONTHS_CHECKED, SLOT_HOURS
from relmodels import outlook

_Z = special.ndtri(PERCENTILES)[:, None, None]
_GROUPS_AT_ONCE = 500


def scopes(past: Past, with_plants: bool) -> dict[str, np.ndarray]:
    """Each active unit's name in every scope. It is "" for one that has no part in it."""
    units = past.units.iloc[past.active]
    sized = units["capacity_mw"].notna().to_numpy()
    names = {"all": "all", "fleet": units["fleet"], "plant": units["plant"].fillna("")}
    wanted = (scope for scope in names if with_plants or scope != "plant")
    return {scope: np.where(sized, names[scope], "").astype(object) for scope in wanted}


class Megawatts:
    """The figures of each week, for one outlook. `serves` is the share of it before retirement."""

    def __init__(self, model: Model, found: outlook.Outlook, weeks: int, serves: Floats) -> None:
        self._past, edges = model.past, WEEK_HOURS * np.arange(weeks + 1.0)
        self._capacity = model.past.units["capacity_mw"].to_numpy()[model.past.active]
        self._serves = serves + np.zeros((weeks, len(self._capacity)))
        self._out, self._derated, self._booked, self._planned = (
            self._serves * means(found, shares, edges).clip(0, 1)
            for shares in (
                1 - found.up,
                found.up - found.eaf,
                found.booked + found.booked_derating,
                found.lost.get("planned", 0 * found.up),
            )
        )
        self._depth = np.asarray(model.streams["forced_derated"].depth).clip(0.05, 1)

    def frame(self, names: np.ndarray) -> pd.DataFrame:
        """A row for each group of this scope and each `week`, counted from 0."""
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
        scatter = _past_scatter(self._past, self._past.active[units], group)[:, None]
        unbooked = _Z**2 * total(self._planned * (1 - self._planned), 2)
        # What is booked cannot vary, so the scatter shrinks with the capacity that is left.
        left = (size - total(self._booked)) / np.bincount(group, capacity)
        alone = np.bincount(group) == 1
        seen = np.where(alone, 0, expected + np.sqrt((left * scatter) ** 2 + unbooked))
        checked = np.minimum(np.maximum(independent, seen), size)
        figures = {
            "capacity_mw": size,
            "booked_mw": total(self._booked),
            "expected_mw": expected,
            "p90_mw": checked[0],
            "p99_mw": checked[1],
            "independent_p90_mw": np.minimum(independent[0], size),
            "independent_p99_mw": np.minimum(independent[1], size),
        }
        week, place = np.indices(size.shape).reshape(2, -1)
        columns = {name: values.ravel() for name, values in figures.items()}
        return pd.DataFrame(columns).assign(week=week, name=labels[place])


def sampled(
    past: Past, ids: np.ndarray, group: np.ndarray, begins: float, ends: float, planned: bool
) -> Floats:
    """MW unavailable among these units at each sampled hour between two times, as [group, hour]."""
    losses, owner = past.losses, np.full(len(past.units), -1)
    owner[ids] = group
    first, end = int(np.ceil(begins / SLOT_HOURS)), int(np.ceil(ends / SLOT_HOURS))
    rows = np.flatnonzero(
        (losses["end_slot"] > first) & (losses["first_slot"] < end) & (owner[losses["id"]] >= 0)
    )
    units, width = losses["id"][rows], max(end - first, 0) + 1
    lost = losses["lost"][rows] - (0 if planned else losses["planned"][rows])
    lost = lost * past.units["capacity_mw"].to_numpy()[units]
    up, down = (
        np.bincount(
            owner[units] * width + (losses[edge][rows] - first).clip(0, width - 1),
            lost,
            (group.max() + 1) * width,
        )
        for edge in ("first_slot", "end_slot")
    )
    return (up - down).reshape(-1, width).cumsum(axis=1)[:, :-1].round(6).clip(0)


def _past_scatter(past: Past, ids: np.ndarray, group: np.ndarray) -> Floats:
    """How far each percentile of the past hours lay above their mean, as [percentile, group]."""
    found = []
    for first in range(0, group.max() + 1, _GROUPS_AT_ONCE):
        own = (group >= first) & (group < first + _GROUPS_AT_ONCE)
        ends, hours = past.now[ids[own]].max(), past.grids["period"][ids[own], -MONTHS_CHECKED:]
        begins = ends - max(hours.sum(axis=1).max(), SLOT_HOURS)
        past_mw = sampled(past, ids[own], group[own] - first, begins, ends, planned=False)
        high = np.quantile(past_mw, PERCENTILES, axis=1, method="inverted_cdf")
        found.append(np.maximum(high - past_mw.mean(axis=1), 0))
    return np.hstack(found)
