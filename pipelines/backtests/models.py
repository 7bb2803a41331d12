"""What would have been forecast at past month ends, and the champions that follow."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyarrow as pa

from pipelines.backtests.alerts import find_alerts
from pipelines.backtests.outlook import OutlookRecord
from pipelines.backtests.predictions import Cases, stored_predictions
from pipelines.backtests.track_record import HOURS_A_MONTH, TrackRecord, track_records
from pipelines.core.stage import Context, Given, published, stage
from pipelines.core.workers import threaded
from pipelines.fits.failures.history import FIGURES_FROM, READS, SETTINGS, History
from pipelines.fits.failures.origins import OriginCache, past_forecasts
from pipelines.fits.outlook import past as outlook_past
from schemas.backtests import BacktestPrediction, UnavailableBacktest
from schemas.forecasts import Alert, ModelChoice

# A year, so that every season has its say.
_CHOOSING_ORIGINS = 12


@stage(
    reads=[*READS, *outlook_past.READS, "eaf_predictions", "eaf_choices"],
    settings=[*SETTINGS, "backtest_origins", "alert_false_share"],
    writes=[
        # The predictions are a large fleet's longest table, and come in an order of their own.
        published(BacktestPrediction, ordered=False),
        published(ModelChoice, after="backtest_predictions"),
        published(Alert, after="backtest_predictions"),
        published(UnavailableBacktest, after="backtest_predictions"),
    ],
    figures_from=FIGURES_FROM,
)
def backtest_models(context: Context) -> Iterator[Given]:
    """Refit every candidate at each past month end, and choose each fleet's champion."""
    history = History.read(context)
    if history.months.empty:
        context.notes.append("No events were delivered, so no forecast of failures is tested.")
        context.union("backtest_predictions", ["eaf_predictions"])
        context.union("model_choices", ["eaf_choices"])
        yield dict.fromkeys(("alerts", "backtest_unavailable"), pd.DataFrame())
        return
    tested = context.settings.backtest_origins
    window = min(tested, _CHOOSING_ORIGINS)
    # The champion of the first tested origin needs a record of its own.
    begins = max(history.units["first_month"].min(), history.months["month"].min())
    first = max(history.origin - tested - window, int(begins))
    past = past_forecasts(
        context.workers, OriginCache(context), history, range(first, history.origin)
    )
    cache = OriginCache(context, __name__)
    origins = range(max(first, history.origin - tested), history.origin)
    with ThreadPoolExecutor(1) as pool:
        failures = pool.submit(track_records, history, past, window, cache)
        outlook = OutlookRecord(context, history, range(first, history.origin), origins, window)
        outage, count = failures.result()
    records = (outage, count, outlook.loss, outlook.back)
    choices = context.frame("from eaf_choices").to_dict("records")
    with ThreadPoolExecutor(1) as pool:
        megawatts = pool.submit(outlook.megawatts)
        chosen = threaded(lambda own: (own.champions_of(origins), list(own.choices())), records)
        for record, (champions, rows) in zip(records, chosen, strict=True):
            choices += rows
            for part in _predictions(record, origins, champions):
                yield {"backtest_predictions": part}
    for part in (
        *outlook.next_month(count),
        stored_predictions(context, "eaf_predictions"),
    ):
        yield {"backtest_predictions": part}
    yield {
        "model_choices": pd.DataFrame(choices).assign(as_of=context.as_of),
        "backtest_unavailable": megawatts.result(),
        "alerts": find_alerts(count, context.settings.alert_false_share),
    }


def _predictions(record: TrackRecord, origins: range, champions: np.ndarray) -> Iterator[pa.Table]:
    target, cases = record.target, record.between(origins.start, origins.stop)
    models = (*target.models, *target.benchmarks)
    in_months = target.name in ("outage_count", "forced_loss")
    names = {"predicted": target.figure}
    if target.name == "outage_count":
        names |= {"lower": "lower", "upper": "upper"}
    for horizon in target.horizons if len(champions) else ():
        observed, weight = record.outcomes.at(record.history.origin, cases, horizon)
        forecasts = {}
        for name, figure in names.items():
            values = record.figures(figure, horizon, cases, models)
            # A share is published only as far as the unit's other losses leave room.
            shown = record.figures("published", horizon, cases) if figure == "share" else values
            forecasts[name] = np.vstack([values, shown[champions, np.arange(len(champions))]])
        hours = horizon * (HOURS_A_MONTH if in_months else 1)
        kept = weight > 0 if in_months else np.ones(len(weight), dtype=bool)
        past = Cases.of(record.history, record.cases[cases], observed, weight)
        yield past.rows(target.name, hours, (*models, "champion"), forecasts, kept)
