"""What the models of repairable units publish besides their fits."""

from typing import Any

from schemas.base import (
    Count,
    Flag,
    Number,
    Schema,
    Text,
    Vintage,
    count,
    flag,
    fraction,
    number,
    text,
)
from schemas.fits import OfSeries


class CumulativeFailures(Schema):
    """Up to 200 steps of each fleet's mean cumulative function, at the latest as_of."""

    class Config:
        name = "mean_cumulative_failures"
        unique = ["fleet", "hours"]

    fleet: Text = text("The fleet.")
    hours: Number = number("Service hours since each unit's fit window began.", ge=0)
    at_risk: Count = count("Units observed for so long.", ge=1)
    mean: Number = number("Failures per unit by then.", ge=0)
    lower: Number = number("Lower end of its 90% interval.", ge=0)
    upper: Number = number("Upper end of its 90% interval.", ge=0)


class MaintenanceAge(OfSeries):
    """One row per series with a fitted time to failure: the cheapest age to maintain it, if any."""

    class Config:
        name = "maintenance_ages"
        unique = ["as_of", "series", "series_kind"]

    model: Text = text("weibull, or exponential where no Weibull fits.")
    worthwhile: Flag = flag(
        "Whether an age is advised. That takes evidence of ageing, a sure saving and real costs."
    )
    age_hours: Number = number("That age, in running hours.", ge=0, nullable=True)
    advice: Text = text("The answer in words.")
    cost_per_hour: Number = number(
        "Of following the advice, in the unit of the cost settings.", ge=0
    )
    run_to_failure_cost_per_hour: Number = number(
        "Of never maintaining by age. Until failure_cost is set, a failure counts as "
        "ten maintenances.",
        ge=0,
    )
    ageing_q_value: Number = fraction(
        "The evidence of ageing, adjusted for the number of series. Up to 0.05 counts as evidence.",
        nullable=True,
    )
    break_even_ratio: Number = number(
        "The cost of a failure, in preventive costs, from which the best age saves 5% or more. "
        "Empty without evidence of ageing.",
        ge=0,
        nullable=True,
    )
    saving: Number = fraction("The share of the cost that the advised age saves.", nullable=True)
    saving_lower: Number = number("Lower end of its 90% interval.", nullable=True)
    saving_upper: Number = number("Upper end of its 90% interval.", nullable=True)


def _of_components(constructor: Any, description: str, **options: Any) -> Any:
    return constructor(description, **options)


class NextComponentForecast(Vintage):
    """Up to three rows per active unit: the components likeliest to cause its next failure."""

    class Config:
        name = "forecast_next_component"
        unique = ["as_of", "unit", "rank"]

    unit: Text = text("The unit. It has rows if any failure in its fleet names a component.")
    rank: Count = _of_components(count, "1 for the likeliest.", ge=1)
    component: Text = text("The component.")
    probability: Number = _of_components(
        fraction, "Chance that the unit's next failure with a named component is of this one."
    )
    lower: Number = _of_components(fraction, "Lower end of its 90% interval.")
    upper: Number = _of_components(fraction, "Upper end of its 90% interval.")
    failures: Count = _of_components(count, "The unit's failures of this component so far.", ge=0)
    fleet_share: Number = _of_components(fraction, "The component's share of the fleet's failures.")


class NextComponentBacktest(Schema):
    """One row per fleet, and one for all: past forecasts of the next component to fail."""

    class Config:
        name = "backtest_next_component"
        unique = ["all_fleets", "fleet"]

    all_fleets: Flag = flag("Whether this is the row of all fleets together.")
    fleet: Text = text('The fleet, or "all".')
    n: Count = _of_components(count, "Failures scored: each unit's first of each month.", ge=1)
    brier_score: Number = _of_components(
        number, "Squared error summed over the components, from 0 to 2.", ge=0
    )
    baseline_brier_score: Number = _of_components(number, "That of the fleet's plain shares.", ge=0)
    skill: Number = _of_components(number, "1 - brier_score / baseline_brier_score.", nullable=True)
    skill_lower: Number = _of_components(number, "Lower end of its 90% interval.", nullable=True)
    skill_upper: Number = _of_components(number, "Upper end of its 90% interval.", nullable=True)
    hit_rate: Number = _of_components(fraction, "How often the likeliest component was the one.")
    baseline_hit_rate: Number = _of_components(fraction, "How often the fleet's commonest was.")
