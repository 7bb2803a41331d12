"""The published forecasts of failures: at as_of, each unit's from its fleet's champion."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipelines.backtests.targets import (
    TARGETS,
    chances_of_failure,
    counts_of_failures,
    service_horizons,
)
from pipelines.core.workers import threaded
from pipelines.forecasters.counts import OUTAGE_COUNT
from pipelines.forecasters.outage import OUTAGE
from pipelines.forecasters.outage.life import FittedLife
from pipelines.forecasters.protocol import Arrays, Periods, Rivals, predict
from pipelines.forecasts.fit_tables import fit_tables
from pipelines.history.calendar import MONTHS_AHEAD, coming_edges, first_days
from pipelines.history.known import KnownHistory
from pipelines.timeline.states import CODES

_NO_CAUSES = "Its source gives no cause for outages, so no failure is known and none is forecast."
_UNSEEN = "It has no hours on record, and no other unit has failed."
_OF_THE_FLEET = "It cannot be fitted alone: its fleet's fit is used."
_LEANS = "It has few failures of its own, so the forecast leans on its fleet."
_LIVES = [f"{kind}{end}_hours" for kind in ("mean", "median") for end in ("", "_lower", "_upper")]


def live_tables(
    shard: tuple[KnownHistory, pd.DataFrame],
) -> tuple[dict[str, pd.DataFrame], dict[str, Arrays]]:
    """From the history and model_choices, gives the tables and what a later backtest will need."""
    known, choices = shard
    chances, counts = threaded(known.once, (chances_of_failure, counts_of_failures))
    units = known.active_units.assign(
        fleet=known.of_units("fleet", known.active_units),
        state=np.array(CODES)[known.active_units["state"]],
        running_hours_known=known.active_units["age_known"],
        note=np.where(known.failures_unknown, _NO_CAUSES, _UNSEEN),
    )
    running = _with_models(units, OUTAGE, OUTAGE.champions(choices, known), chances)
    counted = _with_models(units, OUTAGE_COUNT, OUTAGE_COUNT.champions(choices, known), counts)
    lives = {model: known.once(forecaster) for model, forecaster in OUTAGE.forecasters.items()}
    tables = fit_tables(known, lives, np.isfinite(chances["mean"][:, 0]), running)
    tables |= _outages(known, lives, running) | {"usual_counts": pd.concat(_counts(known, counted))}
    return tables, {name: TARGETS[name].cases_at(known) for name in ("outage", "outage_count")}


def _with_models(
    units: pd.DataFrame, rivals: Rivals, chosen: np.ndarray, forecasts: Arrays
) -> pd.DataFrame:
    models = pd.Index(rivals.names)
    made = np.isfinite(forecasts["mean"][: len(models), 0])
    used = rivals.usable(chosen, made)
    instead = (models[chosen] + " could not be fitted: too few failures.").where(used != chosen)
    return units.assign(
        model=models[used].where(made.any(axis=0), "none"),
        note=instead.where(made.any(axis=0), units["note"]),
    )


def _outages(
    known: KnownHistory, fits: dict[str, FittedLife], units: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    horizons, running = service_horizons(known), units["running_hours"].to_numpy()
    within, basis = np.array(horizons)[:, None], np.full(len(units), "none", dtype=object)
    chances, lives = np.full((3, len(within), len(units)), np.nan), np.full((6, len(units)), np.nan)
    for model, fitted in fits.items():
        life, mine = fitted.life, (units["model"] == model).to_numpy()
        if mine.any():
            interval = life.failure_probability_interval(within, running)
            own = [life.failure_probability(within, running), *interval]
            chances, basis = np.where(mine, own, chances), np.where(mine, fitted.basis, basis)
            of_mean, of_median = threaded(
                lambda verb: verb(running),
                (life.mean_residual_life_interval, life.median_residual_life_interval),
            )
            mean, median = life.mean_residual_life(running), life.median_residual_life(running)
            lives = np.where(mine, [mean, *of_mean, median, *of_median], lives)
    few = known.total(known.runs, known.runs["failed"]) < known.settings["min_failures"]
    note = units["note"].mask(basis == "fleet", _OF_THE_FLEET)
    units = units.assign(
        basis=basis, note=note.mask(note.isna() & few & (basis == "pooled"), _LEANS)
    )
    by_horizon = [
        units.assign(horizon_hours=horizon, probability=chance, lower=lower, upper=upper)
        for horizon, chance, lower, upper in zip(horizons, *chances, strict=True)
    ]
    return {
        "forecast_outage": pd.concat(by_horizon),
        "forecast_residual_life": units.assign(**dict(zip(_LIVES, lives, strict=True))),
    }


def _counts(known: KnownHistory, units: pd.DataFrame) -> Iterator[pd.DataFrame]:
    figures = np.full((2, MONTHS_AHEAD, len(units)), np.nan)
    for model, forecaster in OUTAGE_COUNT.forecasters.items():
        if (mine := (units["model"] == model).to_numpy()).any():
            count = predict(forecaster, known, Periods.between(coming_edges(known.origin)))
            figures = np.where(mine, [count["mean"], count["variance"]], figures)
    months = first_days(known.origin + 1 + np.arange(MONTHS_AHEAD))
    for month, mean, variance in zip(months, *figures, strict=True):
        yield units[["id", "model", "note"]].assign(month=month, mean=mean, variance=variance)
