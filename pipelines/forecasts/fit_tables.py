"""The rivals' fits as rows of model_fits and model_parameters."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipelines.forecasters.outage.life import FittedLife
from pipelines.history.known import KnownHistory
from relmodels import Fit

_NO_FIT = "Too few failures, or no hours, are on record."
# Every other parameter of a pooled fit is its fleet's, and is published once.
_OWN = "factor"


def fit_tables(
    known: KnownHistory, lives: dict[str, FittedLife], forecast: np.ndarray, units: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """`forecast` tells, as [model, unit], which of the active `units` each model forecasts."""
    runs = known.runs
    rows = units[["unit", "fleet"]].assign(
        series=units["unit"],
        series_kind="unit",
        measure="time_to_failure",
        n=known.total(runs, runs["id"] >= 0),
        n_failures=known.total(runs, runs["failed"]),
    )
    fits: list[pd.DataFrame] = []
    parameters: list[pd.DataFrame] = []
    for (model, fitted), made in zip(lives.items(), forecast, strict=False):
        outcome = {
            "status": np.where(made, "ok", "too_few"),
            "reason": np.where(made, np.array(None), _NO_FIT),
        }
        if fitted.fit is not None:
            failed = ~fitted.fit.ok
            outcome = {
                name: np.where(failed, getattr(fitted.fit, name), usual)
                for name, usual in outcome.items()
            }
            parameters += _parameters(fitted.fit, rows.assign(model=model), made)
        fits.append(rows.assign(model=model, **outcome)[~known.failures_unknown])
    return {"candidate_fits": pd.concat(fits), "candidate_parameters": pd.concat(parameters)}


def _parameters(fit: Fit, rows: pd.DataFrame, made: np.ndarray) -> Iterator[pd.DataFrame]:
    estimates = fit.parameters
    first = np.flatnonzero(made)[~rows["fleet"][made].duplicated().to_numpy()]
    of_fleets = rows.iloc[first].assign(series=lambda own: own["fleet"], series_kind="fleet")
    for name, estimate in estimates.items():
        shared = _OWN in estimates and name != _OWN
        owners, places = (of_fleets, first) if shared else (rows[made], made)
        lower, upper = fit.interval(name)
        yield owners.assign(
            parameter=name, estimate=estimate[places], lower=lower[places], upper=upper[places]
        )
