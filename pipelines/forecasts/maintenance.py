"""What to maintain: the age at which it pays, and the component that will fail next."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from pipelines.core.stage import Context, Skipped, published, stage
from pipelines.forecasts.components import component_tables
from relmodels import lifetime
from schemas.repairs import MaintenanceAge, NextComponentBacktest, NextComponentForecast

_RUNS = """
select series_id, hours, entry_hours, failed
from durations semi join (
    from series semi join (from lifetime_fits where selected) using (series, series_kind, measure)
    where measure = 'time_to_failure'
) using (series_id)
where age_known
"""
# Until failure_cost is set, costs per hour take a failure to cost so many maintenances.
_PLACEHOLDER_RATIO = 10
_NO_COSTS = (
    "the hazard rises, and maintenance by age begins to pay once a failure costs {:.3g} times as "
    "much. Set preventive_cost and failure_cost to get an age"
)
_TOO_SLOWLY = "run to failure: the hazard rises too slowly for maintenance by age to pay"


@stage(
    group="failure_forecasts",
    reads=["lifetime_fits", "series", "durations", "outages", "month_ends", "units"],
    settings=["preventive_cost", "failure_cost", "backtest_origins"],
    writes=[
        published(MaintenanceAge),
        published(NextComponentForecast),
        published(NextComponentBacktest),
    ],
)
def advise_maintenance(context: Context) -> dict[str, pd.DataFrame]:
    """Test every series for ageing, find the ages that pay, and rank each unit's components."""
    runs = context.frame(_RUNS)
    costs = context.settings.preventive_cost, context.settings.failure_cost
    with ThreadPoolExecutor(1) as pool:
        advice = pool.submit(_ages, runs, *costs) if len(runs) else None
        tables = component_tables(context)
    if advice is None:
        reason = "No time to failure is fitted, so no maintenance age is advised."
        if tables["forecast_next_component"].empty:
            raise Skipped(reason)
        context.notes.append(reason)
        return tables | {"maintenance_ages": pd.DataFrame()}
    return tables | {"maintenance_ages": advice.result().merge(context.frame("from series"))}


def _ages(runs: pd.DataFrame, preventive: float, failure: float) -> pd.DataFrame:
    # One call tests all series, so that false discoveries are controlled across them.
    ages = _advice("weibull", runs, preventive, failure)
    if len(rest := runs[~runs["series_id"].isin(ages["series_id"])]):
        return pd.concat([ages, _advice("exponential", rest, preventive, failure)])
    return ages


def _advice(model: str, runs: pd.DataFrame, preventive: float, failure: float) -> pd.DataFrame:
    fitter = getattr(lifetime, f"fit_{model}")
    fit = fitter(runs["hours"], runs["failed"], entry=runs["entry_hours"], by=runs["series_id"])
    best = lifetime.optimal_maintenance_age(
        fit,
        preventive_cost=preventive,
        failure_cost=failure or _PLACEHOLDER_RATIO * preventive,
    )
    advised = best.to_frame()[best.ok]
    ratio = advised["break_even_ratio"].replace(np.inf, np.nan)
    worthwhile, advice = (advised["age"] < np.inf) & (failure > 0), advised["advice"]
    if not failure:
        advice = advice.replace("maintain at this age", _TOO_SLOWLY)
        advice = advice.mask(ratio.notna(), ratio.dropna().map(_NO_COSTS.format))
    limit = advised["run_to_failure_cost_rate"]
    return pd.DataFrame(
        {
            "series_id": advised["series"],
            "model": model,
            "worthwhile": worthwhile,
            "age_hours": advised["age"].where(worthwhile),
            "advice": advice,
            "cost_per_hour": advised["cost_rate"].where(worthwhile, limit),
            "run_to_failure_cost_per_hour": limit,
            "ageing_q_value": advised["q_value"],
            "break_even_ratio": ratio,
            **{
                name: advised[name].where(worthwhile)
                for name in ("saving", "saving_lower", "saving_upper")
            },
        }
    )
