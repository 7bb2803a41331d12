"""MW unavailable in each coming week and day, for the system, each fleet and each plant."""

import numpy as np
import pandas as pd

from pipelines.core.arrays.groups import Floats
from pipelines.core.stage import Context, Given, published, stage
from pipelines.fits.outlook import READS, with_stored_fit
from pipelines.forecasters.outlook.megawatts import Megawatts, group_rows, scopes
from pipelines.forecasters.outlook.published import with_champions
from pipelines.forecasters.outlook.seasons import (
    MONTHS_NEEDED,
    months_on_record,
)
from pipelines.forecasters.semi_markov import weekly_steps
from pipelines.forecasts.outlook.live import loss_champions, shares_before_retirement
from pipelines.history.calendar import WEEK_HOURS, first_days
from pipelines.history.known import SETTINGS, KnownHistory
from schemas.outlook import DailyForecast, UnavailableForecast

WEEKS, DAYS = 52, 31
_SEASONS_UNKNOWN = (
    "Under two years are on record, so the seasons are unknown, and the percentiles of MW are "
    "widened, the more the later the week."
)


@stage(
    reads=[*READS, "model_choices", "units"],
    settings=SETTINGS,
    writes=[published(UnavailableForecast)],
)
def forecast_weeks(context: Context) -> Given:
    """Add up the units' outlooks by week, with percentiles that are checked against the past."""
    known = with_stored_fit(context)
    edges = WEEK_HOURS * np.arange(WEEKS + 1.0)
    weeks = first_days(known.origin + 1) + np.arange(WEEKS) * np.timedelta64(7, "D")
    rows = _by_scope(context, known, weekly_steps(WEEKS), edges, weeks)
    if rows.empty:
        return {"forecast_unavailable": rows}
    is_widened = rows["months"] < MONTHS_NEEDED
    if is_widened[rows["scope"] == "all"].any():
        context.notes.append(_SEASONS_UNKNOWN)
    note = pd.Series(_SEASONS_UNKNOWN, rows.index).where(is_widened)
    return {"forecast_unavailable": rows.assign(week=rows["period"], note=note)}


@stage(
    reads=[*READS, "model_choices", "units", "clock"],
    settings=SETTINGS,
    writes=[published(DailyForecast)],
)
def forecast_days(context: Context) -> Given:
    """Add up the units' outlooks for each of the 31 days from now."""
    known = with_stored_fit(context)
    midnight = first_days(known.origin + 1)
    today = context.frame("select max(to_local(now, timezone))::date as day from clock, units")
    ends = (today["day"].to_numpy() - midnight) / np.timedelta64(1, "h") + 24 * np.arange(1, 33)
    # A change of the clocks before the month's end can leave nothing of the first day.
    ends = ends[ends > -known.lead_hours][:DAYS]
    edges, days = np.append(-known.lead_hours, ends), midnight + (ends - 24).astype("m8[h]")
    rows = _by_scope(context, known, edges, edges, days)
    return {"forecast_daily": rows.rename(columns={"period": "day"})}


def _by_scope(
    context: Context, known: KnownHistory, steps: Floats, edges: Floats, periods: np.ndarray
) -> pd.DataFrame:
    """Projects the `steps`, and gives a row for each group and each period between `edges`."""
    projected = with_champions(known, steps, loss_champions(context, known))
    exists = shares_before_retirement(context, known, edges)
    megawatts, parts = Megawatts.unavailable(known, projected, edges, exists), []
    for scope, names in scopes(known.units.iloc[known.active], with_plants=True).items():
        labels, figures = megawatts.by_group(names)
        counted = names != ""
        months = months_on_record(known, known.active[counted], labels.searchsorted(names[counted]))
        rows = group_rows(labels, periods, figures)
        parts.append(rows.assign(scope=scope, months=np.tile(months, len(periods))))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
