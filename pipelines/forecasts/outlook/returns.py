"""When each outage and derating that is under way will end."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pipelines.core.stage import Context, published, stage
from pipelines.fits.outlook import READS, with_stored_fit
from pipelines.forecasters.protocol import Periods
from pipelines.forecasters.returns import RETURN, RETURN_HOURS, FittedReturn
from pipelines.forecasters.semi_markov import fit_outlook
from pipelines.history.known import SETTINGS
from relmodels.outlook import KINDS
from schemas.extracts import OUTAGE_STATES
from schemas.outlook import DeratingForecast, ReturnForecast

_ACTUAL = "actual_end"


@stage(
    reads=[*READS, "model_choices"],
    settings=SETTINGS,
    writes=[published(ReturnForecast), published(DeratingForecast)],
)
def forecast_returns(context: Context) -> None:
    """Forecast the end of each stop under way, by its fleet's champion if it is a forced outage."""
    known, periods = with_stored_fit(context), Periods.until(RETURN_HOURS)
    chosen = RETURN.champions(context.frame("from model_choices"), known)
    chosen = RETURN.usable(chosen, np.isfinite(RETURN.predict(known, periods)["mean"][:, 0]))
    every = FittedReturn(known.under_way, known.once(fit_outlook).model.remaining())
    is_open = every.stops["certain_end"].isna()
    parts = [
        _rows(every, _ACTUAL, ~is_open),
        _rows(every, RETURN.default, is_open & (every.stops["kind"] != KINDS.index("forced"))),
    ]
    for number, (name, rival) in enumerate(RETURN.forecasters.items()):
        fitted = known.once(rival)
        wanted = (chosen[fitted.stops["place"]] == number) & fitted.stops["certain_end"].isna()
        if wanted.any():
            parts.append(_rows(fitted, name, wanted))
    stops = pd.concat(parts).drop(columns="unit", errors="ignore")
    context.db.register("under_way", stops.astype({"model": "str"}))
    context.script("returns.sql", states=list(OUTAGE_STATES))


def _rows(fitted: FittedReturn, model: str, wanted: ArrayLike) -> pd.DataFrame:
    stops = fitted.stops.assign(
        model=model, median_hours=fitted.hours_left(0.5), p90_hours=fitted.hours_left(0.9)
    )
    chances = zip(RETURN_HOURS, fitted.chances(np.array(RETURN_HOURS)), strict=True)
    return pd.concat(stops.assign(horizon_hours=h, probability=p)[wanted] for h, p in chances)
