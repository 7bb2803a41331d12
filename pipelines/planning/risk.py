"""The supply of each coming week, set against the scenarios of its demand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipelines.planning.basis import WEEK_HOURS, Columns
from pipelines.planning.projecting import Projection
from relmodels.adequacy import Shortfall, Supply


@dataclass(frozen=True)
class Readings:
    """The scenarios' readings, as [scenario, week, part of an hour]. NaN is none."""

    projection: Projection

    @cached_property
    def mw(self) -> np.ndarray:
        return self.projection.basis.demand["mw"]

    @cached_property
    def is_given(self) -> np.ndarray:
        return ~np.isnan(self.mw)

    @cached_property
    def is_used(self) -> np.ndarray:
        """Tells whether each scenario is one of each week's."""
        return np.asarray(self.is_given.any(axis=2))

    @cached_property
    def middles(self) -> np.ndarray:
        """Gives the hour in the middle of each part, as [week, part]."""
        parts = self.mw.shape[2]
        into_week = (np.arange(parts) + 0.5) * WEEK_HOURS / parts
        return self.projection.basis.week_edges[:-1, None] + into_week

    @cached_property
    def period(self) -> np.ndarray:
        """Gives the projection's period in which each part lies."""
        return (self.projection.edges.searchsorted(self.middles) - 1).clip(0)

    @cached_property
    def hours(self) -> np.ndarray:
        """Gives the hours that each reading counts for, which its week's scenarios share."""
        scenarios = np.maximum(self.is_used.sum(axis=0), 1)[:, None]
        return self.is_given * WEEK_HOURS / self.mw.shape[2] / scenarios

    def weeks_with(self, flag: str) -> np.ndarray:
        return (self.is_used & self.projection.basis.demand[flag][:, None]).any(axis=0)

    def against(self, supply: Supply, more_mw: np.ndarray | float = 0, **how: bool) -> Shortfall:
        return supply.shortfall(np.nan_to_num(self.mw) + more_mw, self.period, **how)

    def indices(self, shortfall: Shortfall) -> Columns:
        """Gives each week's peak and risk. They are NaN where its demand cannot tell."""
        days = np.where(self.is_given, self.mw, -np.inf).reshape(*self.is_used.shape, 7, -1)
        at_peak = (days == days.max(axis=3, keepdims=True)) & np.isfinite(days)
        daily = (shortfall.probability.reshape(days.shape) * at_peak).max(axis=3)
        scenarios = np.where(self.is_used.any(axis=0), self.is_used.sum(axis=0), np.nan)
        return {
            "peak_demand_mw": np.where(self.is_used, days.max(axis=(2, 3)), 0).sum(axis=0)
            / scenarios,
            "lole_days": daily.sum(axis=(0, 2)) / scenarios,
            "lolh_hours": self.total(shortfall.probability),
            "eue_mwh": self.total(shortfall.unserved_mw),
        }

    def total(self, values: np.ndarray) -> np.ndarray:
        """Adds up each week's hours. Peaks do not tell how long they last."""
        is_known = self.is_used.any(axis=0) & ~self.weeks_with("is_peak")
        return np.where(is_known, (self.hours * values).sum(axis=(0, 2)), np.nan)


def weekly_supply(projection: Projection) -> Columns:
    """`expected_mw` is that of forecast_unavailable: at nameplate, of the units with an outlook."""
    basis, lost = projection.basis, projection.lost
    own = slice(basis.modelled or None)
    return {
        "week": basis.day_at(basis.week_edges[:-1]),
        "expected_mw": projection.weekly((projection.nameplate_mw * lost)[:, own].sum(axis=1)),
        "capacity_mw": projection.weekly(projection.capacity_mw.sum(axis=1)),
        "available_mw": projection.weekly((projection.capacity_mw * (1 - lost)).sum(axis=1)),
    }


def weekly_risk(projection: Projection) -> Columns:
    """Adds the peak, the margin and the indices of risk, which are NaN without a demand."""
    weeks = weekly_supply(projection)
    if projection.basis.demand:
        readings = Readings(projection)
        weeks |= readings.indices(readings.against(projection.supply))
    else:
        names = ("peak_demand_mw", "lole_days", "lolh_hours", "eue_mwh")
        weeks |= dict.fromkeys(names, np.full(len(weeks["week"]), np.nan))
    return weeks | {"margin_mw": weeks["available_mw"] - weeks["peak_demand_mw"]}


def weekly_percentile(projection: Projection, probability: float) -> np.ndarray:
    """Gives the MW available that this share of each week's hours fall below, by bisection."""
    periods = np.arange(len(projection.week))
    low = np.zeros(projection.week[-1] + 1)
    high = low + projection.supply.capacity_mw.max() + 1
    for _ in range(30):
        middle = (low + high) / 2
        below = projection.supply.shortfall(middle[projection.week], periods).probability
        is_low = projection.weekly(below) <= probability
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    return low.round(2)
