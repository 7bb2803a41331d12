"""Units that have lately failed more than was forecast."""

import numpy as np
import pandas as pd

from pipelines.backtests.cases import Cases
from pipelines.backtests.champion import Champions
from pipelines.backtests.targets import MONTHS_TESTED, TARGETS
from pipelines.forecasters.protocol import of_models
from pipelines.history.calendar import hours_of, last_days
from pipelines.history.known import KnownHistory
from relmodels import pooled, scoring


def find_alerts(
    history: KnownHistory, counts: Cases, champions: Champions, false_share: float
) -> pd.DataFrame:
    """Tests against the champion's count of three months ago, or of last month if it has none."""
    months = 3 if (counts.origins == history.origin - 3).any() else 1
    origin = history.origin - months
    if not len(cases := counts.within(range(origin, origin + 1))):
        return pd.DataFrame()
    chosen = champions.of(TARGETS["outage_count"], cases)
    mean, variance = (
        of_models(cases[name][:, MONTHS_TESTED.index(months)], chosen)
        for name in ("mean", "variance")
    )
    failures = history.grid("failures", origin + 1, np.nan)[cases.ids]
    hours = np.where(np.isnan(failures), 0, history.grid("period_hours", origin + 1)[cases.ids])
    share = hours.sum(axis=1) / hours_of(origin + 1 + np.arange(months)).sum()
    tested = share > 0
    observed = np.nansum(failures, axis=1)[tested]
    forecast = pooled.FailureCount(mean=(mean * share)[tested], variance=(variance * share)[tested])
    p_values = forecast.at_least(observed)
    rows = history.units.iloc[cases.ids[tested]][["unit", "fleet"]].assign(
        origin=last_days(origin)[()],
        months=months,
        observed=observed,
        expected=forecast.mean,
        p_value=p_values,
        q_value=scoring.q_values(p_values),
    )
    return rows[rows["q_value"] <= false_share]
