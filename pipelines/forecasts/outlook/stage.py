"""The outlook at as_of, with each fleet's champions."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from pipelines.core.stage import Context, Skipped, published, side, stage
from pipelines.fits.failures.candidates import DEFAULTS
from pipelines.fits.outlook import past as record
from pipelines.fits.outlook.model import Model
from pipelines.forecasts.outlook.champions import by_champions
from pipelines.forecasts.outlook.months import month_figures, rest_of_year
from pipelines.forecasts.outlook.parts import loss_parts
from pipelines.forecasts.outlook.returns import return_rows
from pipelines.forecasts.outlook.weeks import WEEKS, week_rows
from schemas.extracts import OUTAGE_STATES
from schemas.forecasts import OutageCountForecast
from schemas.losses import LossParts
from schemas.outlook import (
    AdequacyUnit,
    AvailabilityForecast,
    DeratingForecast,
    ReturnForecast,
    UnavailableForecast,
)
from schemas.performance import UnitEafForecast


@stage(
    reads=[*record.READS, "model_choices", "usual_counts"],
    writes=[
        published(AvailabilityForecast),
        published(OutageCountForecast, after="forecast_availability"),
        published(AdequacyUnit, after="forecast_availability"),
        published(UnavailableForecast, after="forecast_availability"),
        published(ReturnForecast),
        published(DeratingForecast, after="forecast_return"),
        side(LossParts),
        side(UnitEafForecast, "eaf_of_this_year"),
    ],
    figures_from=record.FIGURES_FROM,
)
def forecast_outlook(context: Context) -> dict[str, pd.DataFrame]:
    """Follow each unit from its present state through its bookings, for twelve months."""
    past = record.Past.read(context)
    if not len(past.active):
        raise Skipped("No unit is active at as_of, so there is no outlook.")
    model, choices = Model(past), context.frame("from model_choices")
    fleets = past.units["fleet"].iloc[past.active]
    champions = {
        target: choices[choices["target"] == target]
        .set_index("fleet")["model"]
        .reindex(fleets, fill_value=DEFAULTS[target])
        .to_numpy()
        for target in ("forced_loss", "return")
    }
    losses = np.where(past.causes_known, champions["forced_loss"], DEFAULTS["forced_loss"])
    counts = context.frame("from usual_counts order by id, month")
    found = by_champions(model, model.by_month(), losses)
    parts = {
        "loss_parts": lambda: loss_parts(model, losses),
        "month_figures": lambda: month_figures(model, found, counts, losses),
        "week_figures": lambda: week_rows(model, by_champions(model, model.by_week(WEEKS), losses)),
        "rest_of_year": lambda: rest_of_year(model, found),
        "under_way": lambda: return_rows(model, champions["return"]),
    }
    with ThreadPoolExecutor(2) as pool:
        for name, frame in zip(parts, pool.map(lambda part: part(), parts.values()), strict=True):
            context.db.register(name, frame)
    context.script("tables.sql", states=list(OUTAGE_STATES))
    return {}
