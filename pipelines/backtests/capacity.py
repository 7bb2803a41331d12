"""Each fleet's MW on forced outage: the record of the month ahead."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipelines.core.stage import Context, published, stage
from pipelines.core.workers import threaded
from pipelines.fits.capacity.fleets import FIGURES_FROM, READS, fleet_pasts
from pipelines.fits.capacity.model import MARGIN, MONTHS_BACK, FleetPast
from pipelines.history.calendar import last_days, month_number
from schemas.backtests import CapacityBacktest


@stage(
    reads=READS,
    settings=["backtest_origins"],
    writes=[published(CapacityBacktest)],
    figures_from=FIGURES_FROM,
)
def backtest_capacity_out(context: Context) -> dict[str, pd.DataFrame]:
    """Forecast the next month's MW on forced outage at each past month end, beside what came."""
    origins = context.settings.backtest_origins
    now = MONTHS_BACK - 1 + origins
    first = month_number(context.as_of) - now

    def of_fleet(named: tuple[str, FleetPast]) -> list[dict[str, object]]:
        tested = (_tested(named[1], origin, first) for origin in range(now - origins, now))
        return [{"fleet": named[0]} | row for rows in tested for row in rows]

    rows = [row for own in threaded(of_fleet, fleet_pasts(context, first)) for row in own]
    return {"backtest_capacity": pd.DataFrame(rows)}


def _tested(fleet: FleetPast, origin: int, first: int) -> Iterator[dict[str, object]]:
    units = fleet.active[:, origin]
    # A month of which a feed has sent only the first days is not yet an outcome.
    if fleet.period_hours[units, origin + 1].max(initial=0) < 14 * 24:
        return
    (expected,), (independent,), (checked,) = fleet.forecast(origin, 1)
    seen, _ = fleet.hourly(units, origin + 1, origin + 2)
    for model, (p90, p99) in (("champion", checked), ("independent", independent)):
        yield {
            "origin": last_days(first + origin)[()],
            "model": model,
            "expected_mw_out": expected,
            "p90_mw_out": p90,
            "p99_mw_out": p99,
            "observed_mw_out": seen.mean(),
            "peak_mw_out": seen.max(),
            "share_above_p90": np.mean(seen > MARGIN * p90),
            "share_above_p99": np.mean(seen > MARGIN * p99),
        }
