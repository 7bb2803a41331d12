"""What the pooled forecasters share: their rows, as the library takes them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pipelines.core.arrays.groups import Floats
from pipelines.forecasters.outage.life import FittedLife
from pipelines.history.known import KnownHistory
from relmodels import Interval, pooled

PooledFit = TypeVar("PooledFit", pooled.WeibullFit, pooled.PiecewiseFit, pooled.RateFit)
_ENOUGH_FAILURES = 10_000
# These fits are for forecasts, which gain from drawing hazard ratios toward 1.
_EFFECT_SD = 0.7
# A run of unknown age belongs to no band of ages. This puts it in the last, which has no end.
BEYOND_EVERY_EDGE = 1e8


def fit_active_units(
    fitter: Callable[..., PooledFit],
    known: KnownHistory,
    rows: pd.DataFrame,
    columns: Mapping[str, Any],
    covariates: Mapping[str, Any],
) -> PooledFit:
    """Fits each active unit. One without rows gets its fleet's fit, through a row of zeros."""
    wanted, ids = known.active, rows["id"].to_numpy()
    new = wanted[np.bincount(ids, minlength=len(known.units))[wanted] == 0]
    places = ids.searchsorted(new)

    def padded(values: Mapping[str, Any]) -> dict[str, np.ndarray]:
        given = {name: np.asarray(column) for name, column in values.items()}
        return {name: np.insert(given[name], places, 0) for name in given} if len(new) else given

    by = np.insert(ids, places, new)
    fleet = known.units["fleet_id"].to_numpy()[by]
    varied = {name: column for name, column in covariates.items() if np.any(column)}
    fit = fitter(
        **padded(columns), by=by, fleet=fleet, covariates=padded(varied), effect_sd=_EFFECT_SD
    )
    return fit.take(pd.Index(fit.series).get_indexer(wanted))


def fit_credible_rate(known: KnownHistory, failures: Floats, hours: Floats) -> pooled.RateFit:
    """Draws the active units' constant rates toward their fleets', by a fitted gamma prior."""
    fleet = known.of_units("fleet_id", known.active_units)
    return pooled.fit_rate(failures, hours, by=known.active, fleet=fleet)


@dataclass(frozen=True)
class _Older:
    """A fit that is asked at an age greater by `head_start`."""

    fit: pooled.Forecaster
    head_start: Floats

    def failure_probability(self, within: ArrayLike, running: ArrayLike = 0) -> Floats:
        return self.fit.failure_probability(within, self._age(running))

    def failure_probability_interval(
        self, within: ArrayLike, running: ArrayLike = 0, level: float = 0.9
    ) -> Interval:
        return self.fit.failure_probability_interval(within, self._age(running), level)

    def mean_residual_life(self, running: ArrayLike = 0) -> Floats:
        return self.fit.mean_residual_life(self._age(running))

    def median_residual_life(self, running: ArrayLike = 0) -> Floats:
        return self.fit.median_residual_life(self._age(running))

    def mean_residual_life_interval(self, running: ArrayLike = 0, level: float = 0.9) -> Interval:
        return self.fit.mean_residual_life_interval(self._age(running), level)

    def median_residual_life_interval(self, running: ArrayLike = 0, level: float = 0.9) -> Interval:
        return self.fit.median_residual_life_interval(self._age(running), level)

    def _age(self, running: ArrayLike) -> Floats:
        return self.head_start + np.asarray(running)


def fit_pooled(
    fitter: Callable[..., Any],
    known: KnownHistory,
    rows: pd.DataFrame,
    head_start: float,
    signs: Mapping[str, tuple[Any, Any]] | None = None,
    weights: Floats | None = None,
) -> FittedLife:
    """`signs` are covariates: their values in `rows`, and those of the active units now.

    A run whose start was not seen is taken to have been `head_start` hours old, and gets a hazard
    ratio of its own.
    """
    unseen, unseen_now = ~rows["age_known"].to_numpy(), ~known.active_units["age_known"].to_numpy()
    signs = {**(signs or {}), "unknown_age": (unseen, unseen_now)}
    columns = {
        "hours": rows["running_hours"].to_numpy() + head_start * unseen,
        "entry": rows["entry_hours"].to_numpy() + head_start * unseen,
        "failed": rows["failed"].to_numpy(),
        "weights": np.ones(len(rows)) if weights is None else weights,
    }
    past = {name: then for name, (then, _) in signs.items()}
    fit = fit_active_units(fitter, known, rows, columns, past)
    fit = fit.given({name: now for name, (then, now) in signs.items() if np.any(then)})
    return FittedLife(known.active_units, _Older(fit, head_start * unseen_now), "pooled", fit)


def recent_months(known: KnownHistory, least: int, most: int) -> int:
    """Gives the months to look back, until more failures would only cost time."""
    age = known.origin - known.counted_months["month"].to_numpy()
    failures = np.bincount(age, known.counted_months["failures"].to_numpy()).cumsum()
    return int(np.clip(failures.searchsorted(_ENOUGH_FAILURES) + 1, least, most))


def unlisted(known: KnownHistory, rows: pd.DataFrame) -> np.ndarray:
    """Marks the rows from before a unit was known. An event made it so, so they overstate risk."""
    before = rows["month"].to_numpy() <= known.of_units("first_month", rows)
    return before & ~known.of_units("registered", rows)
