"""The outlook's EAF and count of failures for the month after each origin."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from pipelines.backtests import outcomes
from pipelines.backtests.cases import Cases
from pipelines.backtests.champion import Champions
from pipelines.backtests.later_months import EAF_MODELS
from pipelines.backtests.predictions import prediction_rows
from pipelines.backtests.targets import TARGETS, rival_outlooks
from pipelines.core.arrays.groups import Integers
from pipelines.forecasters.counts import scaled_count
from pipelines.forecasters.forced_loss import FORCED_LOSS
from pipelines.forecasters.outlook.published import eaf_interval, exposure
from pipelines.forecasters.protocol import Arrays, of_models
from pipelines.forecasters.semi_markov import fit_outlook, monthly_steps
from pipelines.forecasters.simple_eaf import eaf_as_planned, usual_eaf
from pipelines.history.calendar import MONTH_HOURS
from pipelines.history.known import KnownHistory
from relmodels.outlook import KINDS


def next_month(known: KnownHistory) -> Arrays:
    """The `eaf` and the `exposure` are by each rival for forced_loss: [model, unit]."""
    fitted, outlooks = known.once(fit_outlook), [own for _, own in known.once(rival_outlooks)]
    edges = fitted.model.month_edges
    _, lower, upper = eaf_interval(fitted.project(monthly_steps(edges)), 0, edges[1])
    return {
        "id": known.active,
        "eaf": 100 * np.array([own.means(own.eaf, edges[:2])[0] for own in outlooks]).clip(0, 1),
        "exposure": np.array([exposure(fitted.model, own)[0] for own in outlooks]),
        "lower": lower,
        "upper": upper,
        "by_rules": 100 * np.array([known.once(usual_eaf), eaf_as_planned(known, edges[:2])[0]]),
    }


def loss_champions(cases: Cases, losses: Cases, champions: Champions) -> Integers:
    """Gives each case its champion of forced_loss, or the default if its causes are unknown."""
    chosen = np.full(len(cases), FORCED_LOSS.names.index(FORCED_LOSS.default))
    chosen[losses.places_in(cases)] = champions.of(TARGETS["forced_loss"], losses)
    return chosen


def next_month_rows(
    history: KnownHistory, cases: Cases, chosen: Integers, counts: Cases, champions: Champions
) -> Iterator[pa.Table]:
    """Gives rows of backtest_predictions. `counts` are of the same origins."""
    eaf, none = of_models(cases["eaf"], chosen), np.full(len(cases), np.nan)
    (lost,), (weight,) = outcomes.share_lost(history, cases, [MONTH_HOURS], KINDS)
    forecasts = {
        "predicted": np.array([eaf, *cases["by_rules"]]),
        "lower": np.array([np.minimum(cases["lower"], eaf), none, none]),
        "upper": np.array([np.maximum(cases["upper"], eaf), none, none]),
    }
    outcome = 100 * (1 - lost), weight
    yield prediction_rows(history, cases, "eaf_month", MONTH_HOURS, EAF_MODELS, forecasts, outcome)

    exposures = of_models(cases["exposure"], chosen)[counts.places_in(cases)]
    chosen = champions.of(TARGETS["outage_count"], counts)
    mean, variance = (of_models(counts[name][:, 0], chosen)[None] for name in ("mean", "variance"))
    count = scaled_count(mean, variance, exposures)
    forecasts = {"predicted": count.mean, **count.prediction_interval()._asdict()}
    (observed,), (weight,) = outcomes.failures(history, counts, [MONTH_HOURS])
    outcome = observed, weight
    yield prediction_rows(
        history, counts, "outage_count", MONTH_HOURS, ["outlook"], forecasts, outcome
    )
