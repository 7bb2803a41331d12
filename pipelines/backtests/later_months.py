"""The outlook's single months further ahead, and its EAF of all twelve."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from pipelines.backtests import outcomes
from pipelines.backtests.cases import Cases
from pipelines.backtests.predictions import prediction_rows
from pipelines.backtests.targets import rival_outlooks
from pipelines.core.arrays.groups import Floats, Integers
from pipelines.forecasters.forced_loss import credible_rate, expected_end
from pipelines.forecasters.outlook.published import forced_share
from pipelines.forecasters.protocol import Arrays, Periods, of_models, predict
from pipelines.forecasters.simple_eaf import eaf_as_planned, usual_eaf
from pipelines.history.calendar import MONTH_HOURS, MONTHS_AHEAD, coming_edges
from pipelines.history.known import KnownHistory
from relmodels.outlook import KINDS

_LATER = np.array([3, 6, 12])
EAF_MODELS = ("champion", "credible_rate", "as_planned")
_LOSS_MODELS = ("champion", "credible_rate", "expected_end")


def later_months(known: KnownHistory) -> Arrays:
    """Gives shares as [model, period, unit]. The EAF's last period is all twelve months."""
    edges, outlooks = coming_edges(known.origin), [own for _, own in known.once(rival_outlooks)]

    def of_periods(by_month: Floats) -> Floats:
        return np.vstack([by_month[_LATER - 1], np.average(by_month, 0, np.diff(edges))])

    months = Periods(edges[_LATER - 1], edges[_LATER])
    forced = [own.means(forced_share(own), edges)[_LATER - 1] for own in outlooks]
    rules = [predict(rule, known, months)["mean"] for rule in (credible_rate, expected_end)]
    planned = of_periods(eaf_as_planned(known, edges))
    told = np.where(known.active_units["causes_known"], 1, np.nan)
    return {
        "id": known.active,
        "eaf": np.array([of_periods(own.means(own.eaf, edges)) for own in outlooks]).clip(0, 1),
        "eaf_by_rules": np.array([known.once(usual_eaf) + 0 * planned, planned]),
        "forced": told * np.clip(forced, 0, 1),
        "forced_by_rules": told * np.clip(rules, 0, 1),
    }


def later_month_rows(history: KnownHistory, cases: Cases, chosen: Integers) -> Iterator[pa.Table]:
    """Gives rows of backtest_predictions. `chosen` is each case's champion of forced_loss."""
    hours, year = (MONTH_HOURS * _LATER).tolist(), MONTH_HOURS * MONTHS_AHEAD
    eaf, forced = (
        np.concatenate([of_models(cases[name], chosen)[None], cases[f"{name}_by_rules"]])
        for name in ("eaf", "forced")
    )
    lost, weight = outcomes.share_lost(history, cases, hours, KINDS, last_month_alone=True)
    by_force, capacity = outcomes.share_lost(history, cases, hours, last_month_alone=True)
    (in_year,), (year_weight,) = outcomes.share_lost(history, cases, [year], KINDS)
    tested = [
        ("eaf_twelve_months", year, EAF_MODELS, 100 * eaf[:, -1], 100 * (1 - in_year), year_weight)
    ]
    for at, ahead in enumerate(hours):
        tested += [
            (
                "eaf_later_month",
                ahead,
                EAF_MODELS,
                100 * eaf[:, at],
                100 * (1 - lost[at]),
                weight[at],
            ),
            (
                "forced_loss_later_month",
                ahead,
                _LOSS_MODELS,
                forced[:, at],
                by_force[at],
                capacity[at],
            ),
        ]
    for target, ahead, models, predicted, observed, weights in tested:
        forecasts, outcome = {"predicted": predicted}, (observed, weights)
        yield prediction_rows(history, cases, target, ahead, models, forecasts, outcome)
