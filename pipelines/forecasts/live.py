"""The published forecasts: at as_of, each unit's from its fleet's champion."""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from pipelines.backtests.champion import usable_model
from pipelines.fits.failures.candidates import DEFAULTS
from pipelines.fits.failures.fitted import MONTHS_AHEAD
from pipelines.fits.failures.history import History, first_days
from pipelines.fits.failures.origins import (
    COUNT_MONTHS,
    FittedCandidates,
    count_candidates,
    outage_candidates,
)
from pipelines.forecasts.fit_tables import fit_tables
from pipelines.timeline.states import CODES

_NO_CAUSES = "Its source gives no cause for outages, so no failure is known and none is forecast."
_UNSEEN = "It has no hours on record, and no other unit has failed."


def live_tables(shard: tuple[History, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """From the history and model_choices. "origin" is the frame that a later backtest needs."""
    history, choices = shard
    known = history.until(history.origin)
    with ThreadPoolExecutor(1) as pool:
        counts = pool.submit(count_candidates, known)
        candidates = FittedCandidates(known, outage_candidates(known), counts.result())
    units = known.active_units.assign(
        unit=candidates.frame["unit"],
        fleet=known.units["fleet"].array.take(known.active_units["id"]),
        state=np.array(CODES)[known.active_units["state"]],
        running_hours_known=known.active_units["age_known"],
        note=np.where(known.causes_unknown, _NO_CAUSES, _UNSEEN),
    )
    columns = {model: f"chance {model} {known.horizons[0]}" for model in candidates.outage}
    running = _with_models(units, "outage", choices, candidates.frame, columns)
    columns = {model: f"mean {model} {COUNT_MONTHS[0]}" for model in candidates.count}
    counted = _with_models(units, "outage_count", choices, candidates.frame, columns)
    chances, lives = _outages(candidates, running)
    return fit_tables(candidates, running) | {
        "origin": candidates.frame,
        "forecast_outage": chances,
        "forecast_residual_life": lives,
        "usual_counts": pd.concat(_counts(candidates, counted)),
    }


def _with_models(
    units: pd.DataFrame,
    target: str,
    choices: pd.DataFrame,
    frame: pd.DataFrame,
    columns: Mapping[str, str],
) -> pd.DataFrame:
    models = pd.Index(list(columns))
    champions = choices[choices["target"] == target].set_index("fleet")["model"]
    chosen = models.get_indexer(champions.reindex(units["fleet"], fill_value=DEFAULTS[target]))
    made = frame[list(columns.values())].notna().to_numpy().T
    used = usable_model(target, list(models), chosen, made)
    instead = (models[chosen] + " could not be fitted: too few failures.").where(used != chosen)
    return units.assign(
        model=models[used].where(made.any(axis=0), "none"),
        note=instead.where(made.any(axis=0), units["note"]),
    )


def _outages(
    candidates: FittedCandidates, units: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    known = candidates.known
    within, running = np.array(known.horizons)[:, None], units["running_hours"].to_numpy()
    chances, lives = np.full((3, len(within), len(units)), np.nan), np.full((6, len(units)), np.nan)
    basis = np.full(len(units), "none", dtype=object)
    for model, fitted in candidates.outage.items():
        life, mine = fitted.life, (units["model"] == model).to_numpy()
        if mine.any():
            with ThreadPoolExecutor(1) as pool:
                of_median = pool.submit(life.median_residual_life_interval, running)
                interval = life.failure_probability_interval(within, running)
                chances = np.where(
                    mine, [life.failure_probability(within, running), *interval], chances
                )
                figures = [
                    life.mean_residual_life(running),
                    *life.mean_residual_life_interval(running),
                    life.median_residual_life(running),
                    *of_median.result(),
                ]
            lives, basis = np.where(mine, figures, lives), np.where(mine, fitted.basis, basis)
    few = known.total(known.runs, known.runs["failed"]) < known.min_failures
    note = units["note"].mask(
        basis == "fleet", "It cannot be fitted alone: its fleet's fit is used."
    )
    leans = "It has few failures of its own, so the forecast leans on its fleet."
    units = units.assign(
        basis=basis, note=note.mask(note.isna() & few & (basis == "pooled"), leans)
    )
    by_horizon = [
        units.assign(horizon_hours=horizon, probability=chance, lower=lower, upper=upper)
        for horizon, chance, lower, upper in zip(known.horizons, *chances, strict=True)
    ]
    names = (
        f"{kind}{end}_hours" for kind in ("mean", "median") for end in ("", "_lower", "_upper")
    )
    return pd.concat(by_horizon), units.assign(**dict(zip(names, lives, strict=True)))


def _counts(candidates: FittedCandidates, units: pd.DataFrame) -> Iterator[pd.DataFrame]:
    figures = np.full((2, MONTHS_AHEAD, len(units)), np.nan)
    for model, fitted in candidates.count.items():
        if (mine := (units["model"] == model).to_numpy()).any():
            count = fitted.count(fitted.hours)
            figures = np.where(mine, [count.mean, count.variance], figures)
    months = first_days(candidates.known.origin + 1 + np.arange(MONTHS_AHEAD))
    for month, mean, variance in zip(months, *figures, strict=True):
        yield units[["id", "model", "note"]].assign(month=month, mean=mean, variance=variance)
