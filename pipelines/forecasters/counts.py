"""The rivals for the number of a unit's failures in calendar time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Floats
from pipelines.forecasters.outage.pooling import (
    fit_active_units,
    fit_credible_rate,
    recent_months,
    unlisted,
)
from pipelines.forecasters.protocol import Periods, Rivals, long_rows
from pipelines.history.calendar import MONTHS_AHEAD, coming_edges
from pipelines.history.known import KnownHistory
from pipelines.history.versions import kept
from relmodels import pooled

_HALF_LIFE_MONTHS = 48
_SEASON_MONTHS = 24


@dataclass(frozen=True)
class FittedCount:
    """`count` gives the failures in so many hours, each of which counts by its month's `season`."""

    units: pd.Series
    origin: int
    count: Callable[[Floats], pooled.FailureCount]
    season: Floats | float = 1

    def predict(self, periods: Periods) -> pd.DataFrame:
        edges = coming_edges(self.origin)
        hours = np.diff(edges.clip(periods.starts[:, None], periods.ends[:, None]))
        count = self.count(hours @ (self.season + np.zeros((MONTHS_AHEAD, 1))))
        return long_rows(self.units, periods, mean=count.mean, variance=count.variance)


def constant(known: KnownHistory) -> FittedCount:
    """Takes each unit to go on failing at its own past rate, and serving as much as before."""
    failures, period = _totals(known)
    rate = (failures + 0.5) / np.where(period > 0, period, np.nan)

    def within(hours: Floats) -> pooled.FailureCount:
        mean = rate * hours
        return pooled.FailureCount(mean=mean, variance=mean + mean**2 / (failures + 0.5))

    return FittedCount(known.active_units["unit"], known.origin, within)


def credible(known: KnownHistory) -> FittedCount:
    """Draws each unit's past rate toward its fleet's, as a planner can in a spreadsheet."""
    fit = fit_credible_rate(known, *_totals(known))
    return FittedCount(known.active_units["unit"], known.origin, fit.failure_count)


def steady(known: KnownHistory) -> FittedCount:
    """Draws each unit's past rate of failures toward its fleet's."""
    return _fitted(known, known.origin, half_life=np.inf, seasons=False)


def recent(known: KnownHistory) -> FittedCount:
    """Draws each unit's rate toward its fleet's, and counts recent years most."""
    return _fitted(known, 5 * _HALF_LIFE_MONTHS, _HALF_LIFE_MONTHS, seasons=False)


def seasonal(known: KnownHistory) -> FittedCount:
    """Draws each unit's recent rate toward its fleet's, and follows the seasons.

    These are a yearly and a half-yearly wave, once each season has been seen twice.
    """
    span = recent_months(known, least=_SEASON_MONTHS, most=5 * _HALF_LIFE_MONTHS)
    seasons = len(np.flatnonzero(np.bincount(known.counted_months["month"]))) >= _SEASON_MONTHS
    return _fitted(known, span, _HALF_LIFE_MONTHS, seasons)


def _fitted(known: KnownHistory, span: int, half_life: float, seasons: bool) -> FittedCount:
    rows = kept(known.counted_months, known.counted_months["month"] > known.origin - span)
    month = rows["month"].to_numpy()
    back = known.origin - month
    columns = {
        "failures": rows["failures"],
        "hours": rows["period_hours"],
        "weights": (0.5 ** (np.arange(back.max(initial=0) + 1) / half_life)).take(back),
    }
    waves = _waves(month) if seasons else {}
    covariates = waves | {"unlisted": unlisted(known, rows)}
    fit = fit_active_units(pooled.fit_rate, known, rows, columns, covariates)
    season, ratios = np.ones((MONTHS_AHEAD, 1)), fit.parameters
    for name, wave in _waves(known.origin + 1 + np.arange(MONTHS_AHEAD)[:, None]).items():
        season = season * np.nan_to_num(ratios.get(f"{name}_ratio", 1), nan=1) ** wave
    return FittedCount(known.active_units["unit"], known.origin, fit.failure_count, season)


def _totals(known: KnownHistory) -> tuple[Floats, Floats]:
    months = known.counted_months
    return known.total(months, months["failures"]), known.total(months, months["period_hours"])


def _waves(month: np.ndarray) -> dict[str, Floats]:
    angle, season = np.arange(12) * np.pi / 6, month % 12
    return {
        f"{wave.__name__}_{cycles}": wave(cycles * angle).take(season)
        for cycles in (1, 2)
        for wave in (np.sin, np.cos)
    }


def scaled_count(mean: Floats, variance: Floats, exposure: Floats) -> pooled.FailureCount:
    """Gives the count of failures when the unit is up for so many times its usual share."""
    excess = np.maximum(variance - mean, 0) * exposure**2
    return pooled.FailureCount(mean=mean * exposure, variance=mean * exposure + excess)


OUTAGE_COUNT = Rivals(
    "outage_count",
    {
        "constant_rate": constant,
        "pooled_rate": steady,
        "recent_rate": recent,
        "seasonal_rate": seasonal,
    },
    default="recent_rate",
    benchmarks={"credible_rate": credible},
)
