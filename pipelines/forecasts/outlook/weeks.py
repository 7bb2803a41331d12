"""MW unavailable in each coming week, for the system, each fleet and each plant."""

import numpy as np
import pandas as pd

from pipelines.core.stage import Context, Given, published, stage
from pipelines.fits.outlook import READS, with_stored_fit
from pipelines.forecasters.outlook.megawatts import Megawatts, group_rows, scopes
from pipelines.forecasters.outlook.published import with_champions
from pipelines.forecasters.semi_markov import weekly_steps
from pipelines.forecasts.outlook.live import hours_to_retirement, loss_champions, share_before
from pipelines.history.calendar import WEEK_HOURS, first_days
from pipelines.history.known import SETTINGS
from schemas.outlook import UnavailableForecast

WEEKS = 52


@stage(
    reads=[*READS, "model_choices", "units"],
    settings=SETTINGS,
    writes=[published(UnavailableForecast)],
)
def forecast_weeks(context: Context) -> Given:
    """Add up the units' outlooks by week, with percentiles that are checked against the past."""
    known = with_stored_fit(context)
    projected = with_champions(known, weekly_steps(WEEKS), loss_champions(context, known))
    edges = WEEK_HOURS * np.arange(WEEKS + 1.0)
    exists = share_before(hours_to_retirement(context, known), edges)
    weekly, parts = Megawatts.unavailable(known, projected, edges, exists), []
    weeks = first_days(known.origin + 1) + np.arange(WEEKS) * np.timedelta64(7, "D")
    for scope, names in scopes(known.units.iloc[known.active], with_plants=True).items():
        labels, figures = weekly.by_group(names)
        rows = group_rows(labels, weeks, figures)
        parts.append(rows.assign(scope=scope, week=rows["period"]))
    return {"forecast_unavailable": pd.concat(parts) if parts else pd.DataFrame()}
