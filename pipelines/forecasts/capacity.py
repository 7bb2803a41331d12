"""Each fleet's MW on forced outage in the coming year."""

from collections.abc import Iterator

import pandas as pd

from pipelines.core.stage import Context, published, stage
from pipelines.fits.capacity.fleets import FIGURES_FROM, READS, fleet_pasts
from pipelines.fits.capacity.model import MARGIN, MONTHS_BACK, FleetPast
from pipelines.history.calendar import MONTHS_AHEAD, first_days, month_number
from schemas.forecasts import CapacityForecast


@stage(reads=READS, writes=[published(CapacityForecast)], figures_from=FIGURES_FROM)
def forecast_capacity_out(context: Context) -> dict[str, pd.DataFrame]:
    """Forecast MW on forced outage, with percentiles that are checked against the fleet's past."""
    now = MONTHS_BACK - 1
    first = month_number(context.as_of) - now
    rows = [
        {"fleet": name} | row
        for name, fleet in fleet_pasts(context, first)
        for row in _coming(fleet, now, first)
    ]
    return {"forecast_capacity": pd.DataFrame(rows)}


def _coming(fleet: FleetPast, now: int, first: int) -> Iterator[dict[str, object]]:
    units = fleet.active[:, now]
    if not units.any():
        return
    for step, (expected, independent, checked) in enumerate(
        zip(*fleet.forecast(now, MONTHS_AHEAD), strict=True), start=1
    ):
        yield {
            "month": first_days(first + now + step)[()],
            "units": units.sum(),
            "capacity_mw": fleet.capacity[units].sum(),
            "expected_mw_out": expected,
            "p90_mw_out": checked[0],
            "p99_mw_out": checked[1],
            "basis": "history" if (checked > MARGIN * independent).any() else "independent",
        }
