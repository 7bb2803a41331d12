"""Lifetime distributions of every series. A new one needs only a line in FITTERS."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pipelines.core.arrays.shards import shards_of
from pipelines.core.stage import Context, Skipped, private, side, stage
from pipelines.fits.fit_rows import fit_rows, lowest_aic, parameter_rows
from relmodels import lifetime
from schemas.fits import OF_SOME_FITS, ModelFit, ModelParameter

FITTERS: dict[str, Callable[..., Any]] = {
    "exponential": lifetime.fit_exponential,
    "weibull": lifetime.fit_weibull,
    "lognormal": lifetime.fit_lognormal,
    "gamma": lifetime.fit_gamma,
}


@stage(
    reads=["series", "durations"],
    settings=["min_failures"],
    writes=[
        private(
            ModelFit,
            "lifetime_fits",
            may_omit=OF_SOME_FITS,
            description="Lifetime distributions of times to failure and to repair.",
        ),
        side(ModelParameter, "lifetime_parameters"),
    ],
)
def fit_lifetimes(context: Context) -> dict[str, pd.DataFrame]:
    """Fit each distribution to each series by maximum likelihood."""
    context.script("lifetimes.sql", models=list(FITTERS))
    series = context.frame("from series")
    if series.empty:
        raise Skipped("No events were delivered, so no lifetime is fitted.")
    rows = context.arrays("durations", ["series_id", "hours", "entry_hours", "failed", "age_known"])
    known, ids = rows.pop("age_known"), rows["series_id"]
    kept = known & (np.bincount(ids, known & rows["failed"]) >= context.settings.min_failures)[ids]
    runs = pd.DataFrame({name: values[kept] for name, values in rows.items()}, copy=False)
    fitted = list(context.workers.map(_fit, shards_of(runs, "series_id")))
    fits = pd.concat(
        [*(rows for rows, _ in fitted), context.frame("from unfitted")], ignore_index=True
    )
    parameters = [rows for _, rows in fitted]
    return {
        "lifetime_fits": fits.assign(selected=lowest_aic(fits)).merge(series),
        "lifetime_parameters": pd.concat(parameters).merge(series) if fitted else pd.DataFrame(),
    }


def _fit(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    hours, failed = rows["hours"].to_numpy(), rows["failed"].to_numpy()
    options = {"entry": rows["entry_hours"].to_numpy(), "by": rows["series_id"].to_numpy()}
    fits, parameters = [], []
    for fitter in FITTERS.values():
        fit = fitter(hours, failed, **options)
        test = lifetime.goodness_of_fit(fit, hours, failed, **options)
        fits.append(
            fit_rows(fit).assign(
                test=np.where(test.ok, "goodness_of_fit", np.array(None)),
                statistic=test.statistic,
                p_value=test.p_value,
                phase=np.where(fit.ok, np.array(getattr(fit, "phase", None)), np.array(None)),
            )
        )
        parameters.append(parameter_rows(fit))
    return pd.concat(fits), pd.concat(parameters)
