"""What would have been forecast at past month ends, and the champions that follow."""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyarrow as pa

from pipelines.backtests.alerts import find_alerts
from pipelines.backtests.cases import Cases
from pipelines.backtests.champion import Champions
from pipelines.backtests.later_months import later_month_rows, later_months
from pipelines.backtests.next_month import loss_champions, next_month, next_month_rows
from pipelines.backtests.origins import OriginCache, Work, at_origins
from pipelines.backtests.predictions import prediction_rows, stored_predictions
from pipelines.backtests.targets import TARGETS, Target, rival_names
from pipelines.backtests.totals import coming_totals, total_rows
from pipelines.backtests.unavailable import (
    FIRST_WEEKS,
    LATER_WEEKS,
    capacity_rows,
    coming_month,
    coming_weeks,
    unavailable_rows,
    with_tested_losses,
)
from pipelines.core.stage import Context, Given, private, published, stage
from pipelines.forecasters.outlook.parts import loss_part_rows, loss_parts
from pipelines.forecasters.protocol import Arrays, of_models
from pipelines.history.known import READS, SETTINGS, KnownHistory
from relmodels.scoring._champion import WINDOW_ORIGINS
from schemas.backtests import (
    BacktestPrediction,
    CapacityBacktest,
    LaterWeeksBacktest,
    UnavailableBacktest,
)
from schemas.board.budget import TotalBacktest
from schemas.forecasts import Alert, ModelChoice
from schemas.losses import LossParts


@stage(
    reads=[*READS, "eaf_predictions", "eaf_choices"],
    settings=[*SETTINGS, "backtest_origins", "alert_false_share"],
    writes=[
        # The predictions are a large fleet's longest table, and come in an order of their own.
        published(BacktestPrediction, ordered=False),
        published(ModelChoice),
        published(Alert),
        published(UnavailableBacktest),
        published(LaterWeeksBacktest),
        published(CapacityBacktest),
        published(TotalBacktest),
        private(
            LossParts,
            "earlier_loss_parts",
            ordered=False,
            description="The parts of the forced loss that last month's end would have forecast.",
        ),
    ],
)
def backtest_models(context: Context) -> Iterator[Given]:
    """Refit every rival at each past month end, and choose each fleet's champion."""
    history = KnownHistory.read(context)
    first_month = history.table("months")["month"].min()
    if pd.isna(first_month):
        context.notes.append("No events were delivered, so no forecast of failures is tested.")
        context.union("backtest_predictions", ["eaf_predictions"])
        context.union("model_choices", ["eaf_choices"])
        yield {output.name: pd.DataFrame() for output in backtest_models.writes[2:]}
        return
    as_of, count = history.origin, context.settings.backtest_origins
    window = min(count, WINDOW_ORIGINS)
    begins = int(max(history.units["first_month"].min(), first_month))
    tested = range(max(as_of - count, begins), as_of)
    # The champion of the first tested origin needs a record of its own.
    fitted = range(max(tested.start - window, begins), as_of)
    wanted: dict[str, tuple[Work, range]] = {
        **{name: (target.cases_at, fitted) for name, target in TARGETS.items()},
        "next_month": (next_month, tested),
        "later_months": (later_months, tested),
        "coming_weeks": (coming_weeks, tested),
        "coming_month": (coming_month, tested),
        "coming_totals": (coming_totals, tested),
        "loss_parts": (loss_parts, range(as_of - 1, as_of)),
    }
    cache = OriginCache(context, rival_names())
    results = at_origins(context, cache, history, wanted)
    record = {name: Cases.of(history, results.pop(name)) for name in TARGETS}
    for_eaf = [Cases.of(history, results.pop(name)) for name in ("next_month", "later_months")]
    champions = Champions(history, record, window, cache)
    with ThreadPoolExecutor(1) as beside:
        tables = beside.submit(_other_tables, history, tested, results)
        cases = {name: own.within(tested) for name, own in record.items()}
        for rows in _every_prediction(history, cases, champions, *for_eaf):
            yield {"backtest_predictions": rows}
    yield {"backtest_predictions": stored_predictions(context, "eaf_predictions")}

    choices = context.frame("from eaf_choices").to_dict("records")
    choices += [row for target in TARGETS.values() for row in champions.rows(target)]
    false_share = context.settings.alert_false_share
    yield tables.result() | {
        "model_choices": pd.DataFrame(choices).assign(as_of=context.as_of),
        "alerts": find_alerts(history, record["outage_count"], champions, false_share),
    }


def _other_tables(
    history: KnownHistory, tested: range, results: Mapping[str, Mapping[int, Arrays]]
) -> dict[str, pd.DataFrame]:
    """Gives the tables that need no champion."""
    lately, last = with_tested_losses(history, tested), history.origin - 1
    return {
        "backtest_unavailable": unavailable_rows(lately, results["coming_weeks"], FIRST_WEEKS),
        "backtest_later_weeks": unavailable_rows(lately, results["coming_weeks"], LATER_WEEKS),
        "backtest_capacity": capacity_rows(lately, results["coming_month"]),
        "backtest_totals": total_rows(history, results["coming_totals"]),
        "earlier_loss_parts": loss_part_rows(history.at(last), results["loss_parts"][last]),
    }


def _every_prediction(
    history: KnownHistory,
    cases: Mapping[str, Cases],
    champions: Champions,
    first_months: Cases,
    later: Cases,
) -> Iterator[pa.Table]:
    for name, target in TARGETS.items():
        yield from _predictions(target, history, cases[name], champions)
    if len(first_months):
        chosen = loss_champions(first_months, cases["forced_loss"], champions)
        yield from next_month_rows(history, first_months, chosen, cases["outage_count"], champions)
        yield from later_month_rows(history, later, chosen)


def _predictions(
    target: Target, history: KnownHistory, cases: Cases, champions: Champions
) -> Iterator[pa.Table]:
    """Gives every rival's rows, and those of the champions, for each horizon."""
    if not len(cases := target.testable(history, cases)):
        return
    horizons, chosen = target.horizons_in(history), champions.of(target, cases)
    columns = {"predicted": (cases["mean"], cases.statistics.get("published", cases["mean"]))}
    columns |= {
        end: (cases[end], cases[end]) for end in ("lower", "upper") if end in cases.statistics
    }
    observed, weight = target.observe(history, cases, horizons)
    for row, hours in enumerate(horizons):
        forecasts = {
            name: np.vstack([own[:, row], of_models(shown[:, row], chosen)])
            for name, (own, shown) in columns.items()
        }
        models, outcome = (*target.rivals.all, "champion"), (observed[row], weight[row])
        yield prediction_rows(history, cases, target.name, hours, models, forecasts, outcome)
