"""Reliability growth through test stages. A new form needs only a line in _VARIANTS."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from pipelines.core.settings import Settings
from pipelines.core.stage import Context, Skipped, private, published, side, stage
from pipelines.fits.fit_rows import fit_rows, parameter_rows
from pipelines.records.undated import current_records
from relmodels import growth
from schemas.fits import OF_SOME_FITS, ModelFit, ModelParameter
from schemas.growth import CurrentStage, GrowthForecast, GrowthPlan

STAGES_AHEAD = 10
_SQUARES = "least_squares"
# Published beside the ranked forms, though they do not compete with them.
_VARIANTS: dict[str, Callable[..., growth.GrowthFit]] = {
    "hyperbolic_closed_form": partial(growth.fit_hyperbolic, method="closed_form"),
    "hyperbolic_least_squares": partial(growth.fit_hyperbolic, method=_SQUARES),
    "exponential_least_squares": partial(growth.fit_exponential, method=_SQUARES),
    "logistic_least_squares": partial(growth.fit_logistic, method=_SQUARES),
    "general_root_least_squares": partial(growth.fit_general, decay=0.5),
    "general_square_least_squares": partial(growth.fit_general, decay=2),
    "general_cube_least_squares": partial(growth.fit_general, decay=3),
    "indicative": growth.fit_indicative,
    "indicative_least_squares": partial(growth.fit_indicative, method=_SQUARES),
    "smoothing": growth.fit_smoothing,
}
Fitted = growth.GrowthFit | growth.MtbfFit


@stage(
    group="studies",
    reads=["stage_records"],
    settings=["mission_hours", "growth_target"],
    writes=[
        published(CurrentStage),
        published(GrowthForecast),
        published(GrowthPlan),
        private(
            ModelFit,
            "growth_fits",
            may_omit=OF_SOME_FITS,
            ordered=False,
            description="The models of reliability growth in testing.",
        ),
        side(ModelParameter, "growth_parameters"),
    ],
)
def forecast_reliability_growth(context: Context) -> dict[str, pd.DataFrame]:
    """Fit every form to each series of test stages, rank them, and plan for the target."""
    stages = current_records(context, "stage_records", "series", "stage")
    if stages.empty:
        raise Skipped
    series = [rows for _, rows in stages.groupby("series")]
    tables: dict[str, list[pd.DataFrame]] = {o.name: [] for o in forecast_reliability_growth.writes}
    tables["test_stages"].append(stages)
    for of_series in context.workers.map(partial(_model, context.settings), series, small=True):
        for name, rows in of_series:
            tables[name].append(rows)
    return {name: pd.concat(parts) if parts else pd.DataFrame() for name, parts in tables.items()}


def newest(stages: pd.DataFrame, column: str) -> float | None:
    """Gives what the series' last stage that says so gives for a column."""
    stated = stages[column].dropna()
    return float(stated.iloc[-1]) if len(stated) else None


def results(stages: pd.DataFrame) -> tuple[bool, np.ndarray, np.ndarray]:
    """Whether a series is in hours; its hours and failures, or trials and successes, gaps as 0."""
    in_hours = bool(stages["hours"].notna().all())
    numbers = range(stages["stage"].min(), stages["stage"].max() + 1)
    columns = ["hours", "failures"] if in_hours else ["trials", "successes"]
    table = stages.set_index("stage")[columns].astype(float).reindex(numbers, fill_value=0)
    return in_hours, table[columns[0]].to_numpy(), table[columns[1]].to_numpy()


def _model(settings: Settings, stages: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    in_hours, exposure, outcome = results(stages)
    # As a batch of one, a form that cannot be fitted gives a reason and does not raise.
    by = np.zeros(len(exposure), dtype=int)
    fits: dict[str, Fitted]
    if in_hours:
        fit = growth.fit_mtbf(
            exposure, outcome, required_hours=newest(stages, "required_hours"), by=by
        )
        fits, best = {fit.model: fit}, fit.model
    else:
        ranking = growth.rank_forms(exposure, outcome, required=newest(stages, "required"), by=by)
        fits = {**ranking.fits, **{n: f(exposure, outcome, by=by) for n, f in _VARIANTS.items()}}
        best = ranking.best[0] or "smoothing"
    name = {
        "series": stages["series"].iloc[0],
        "series_kind": "named",
        "measure": "mtbf_growth" if in_hours else "reliability_growth",
    }
    mixed = not in_hours and stages["hours"].notna().any()
    tables = []
    for model, fitted in fits.items():
        labels = name | {"model": model, "selected": bool(model == best and fitted.ok[0])}
        row = fit_rows(fitted)
        if mixed:
            row["reason"] = "its stages mix trials with hours; give each kind a series of its own"
        tables.append(("growth_fits", row.assign(**labels)))
        if fitted.ok[0]:
            tables += [
                (table, rows.assign(**labels))
                for table, rows in _forecasts(fitted, stages, settings)
            ]
    return tables


def _forecasts(
    fits: Fitted, stages: pd.DataFrame, settings: Settings
) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "growth_parameters", parameter_rows(fits)
    fit, mission = fits[0], settings.mission_hours
    number = np.arange(1, fit.n + STAGES_AHEAD + 1)
    curve = pd.DataFrame({"stage": number - 1 + stages["stage"].min()})
    goal = target = newest(stages, "target") or settings.growth_target
    if isinstance(fit, growth.MtbfFit):
        mtbf = np.column_stack([fit.mtbf(number), *fit.mtbf_interval(number)])
        curve[["mtbf_hours", "mtbf_lower_hours", "mtbf_upper_hours"]] = mtbf
        values = np.exp(-mission / mtbf)
        goal = newest(stages, "target_hours") or -mission / np.log(target)
        target = np.exp(-mission / goal)
    else:
        curve[["mtbf_hours", "mtbf_lower_hours", "mtbf_upper_hours"]] = np.nan
        values = np.column_stack([fit.reliability(number), *fit.reliability_interval(number)])
    curve[["reliability", "lower", "upper"]] = values
    yield "forecast_growth", curve
    plan = fit.modifications_to(goal)
    needed = plan.modifications if plan.reachable else np.nan
    figures = {"modifications": needed, "cost": needed * stages["cost"].mean()}
    yield "growth_plans", pd.DataFrame([{"target": target, "reachable": plan.reachable, **figures}])
