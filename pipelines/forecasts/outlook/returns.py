"""When each outage and derating that is under way will end."""

import numpy as np
import pandas as pd

from pipelines.core.stage import Context, published, stage
from pipelines.fits.outlook import READS, with_stored_fit
from pipelines.forecasters.protocol import Periods, of_models
from pipelines.forecasters.returns import RETURN, RETURN_HOURS, from_the_origin
from pipelines.forecasters.semi_markov import fit_outlook
from pipelines.history.known import SETTINGS
from relmodels.outlook import KINDS
from schemas.extracts import OUTAGE_STATES
from schemas.outlook import DeratingForecast, ReturnForecast


@stage(
    reads=[*READS, "model_choices"],
    settings=SETTINGS,
    writes=[published(ReturnForecast), published(DeratingForecast)],
)
def forecast_returns(context: Context) -> None:
    """Forecast the end of each stop under way, by its fleet's champion if it is a forced outage."""
    known, periods = with_stored_fit(context), Periods.until(RETURN_HOURS)
    stops, left = known.under_way, known.once(fit_outlook).model.remaining()
    statistics = from_the_origin(left, stops["unseen"].to_numpy(), periods.ends)
    rivals = RETURN.predict(known, periods)
    chosen = RETURN.champions(context.frame("from model_choices"), known)
    chosen = RETURN.usable(chosen, np.isfinite(rivals["mean"][:, 0]))
    is_forced, place = stops["kind"].to_numpy() == KINDS.index("forced"), stops["place"].to_numpy()
    for name, usual in statistics.items():
        own = of_models(rivals[name], chosen)[:, place]
        statistics[name] = np.where(is_forced & ~np.isnan(own), own, usual)
    rows = stops.assign(
        model=np.where(is_forced, np.take(RETURN.names, chosen)[place], RETURN.default)
    )
    by_horizon = (
        rows.assign(horizon_hours=hours, **{name: own[row] for name, own in statistics.items()})
        for row, hours in enumerate(RETURN_HOURS)
    )
    context.db.register("under_way", pd.concat(by_horizon).astype({"model": "str"}))
    context.script("returns.sql", states=list(OUTAGE_STATES))
