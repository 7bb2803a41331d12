"""Each active unit's chance of failure, residual life and usual number of failures."""

import pandas as pd

from pipelines.backtests.origins import OriginCache
from pipelines.backtests.targets import rival_names
from pipelines.core.stage import Context, private, published, side, stage
from pipelines.forecasts.live import live_tables
from pipelines.history.known import READS, SETTINGS, KnownHistory
from schemas.fits import ModelFit, ModelParameter
from schemas.forecasts import OutageForecast, ResidualLifeForecast, UsualCount


@stage(
    group="failure_forecasts",
    reads=[*READS, "model_choices", "lifetime_fits"],
    settings=SETTINGS,
    writes=[
        published(OutageForecast),
        published(ResidualLifeForecast),
        private(UsualCount, ordered=False),
        private(
            ModelFit,
            "failure_fits",
            ordered=False,
            description="Each unit's models of its failures.",
        ),
        side(ModelParameter, "candidate_parameters"),
    ],
)
def forecast_failures(context: Context) -> dict[str, pd.DataFrame]:
    """Refit every rival, and publish the forecast of each fleet's champion."""
    history = KnownHistory.read(context)
    if history.active_units.empty:
        context.notes.append("No unit is active at as_of, so no outage is forecast.")
        context.db.execute("create view failure_fits as from lifetime_fits")
        outputs = (each.name for each in forecast_failures.writes if each.name != "failure_fits")
        return dict.fromkeys(outputs, pd.DataFrame())
    shard = history.at(history.origin), context.frame("from model_choices")
    ((tables, for_backtests),) = context.workers.map(live_tables, [shard])
    for target, cases in for_backtests.items():
        OriginCache(context, rival_names()).remember(target, cases, history)
    context.db.register("candidate_fits", tables.pop("candidate_fits"))
    context.db.register("forecast_models", tables["forecast_residual_life"][["unit", "model"]])
    context.script("failures.sql")
    return tables
