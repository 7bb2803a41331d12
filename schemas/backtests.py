"""The record of past forecasts."""

from schemas.base import (
    Count,
    Date,
    Number,
    Schema,
    Text,
    amount,
    count,
    date,
    fraction,
    number,
    text,
)
from schemas.outlook import SCOPES


class _OfTarget(Schema):
    target: Text = text(
        "What was forecast: outage, outage_count, forced_loss, return, eaf_month or eaf. "
        "forced_loss_later_month and eaf_later_month are of the month that ends at the horizon, "
        "and eaf_twelve_months is of all twelve."
    )
    horizon_hours: Count = count(
        "Hours ahead: of service for outage, and of the calendar for return. "
        "Otherwise a month is 730 and a year 8760.",
        gt=0,
    )


class _OfModel(_OfTarget):
    model: Text = text('The model. "champion" is the one that earlier origins would have selected.')


class BacktestPrediction(_OfModel):
    """One row per past forecast, with its outcome."""

    class Config:
        name = "backtest_predictions"
        unique = ["target", "origin", "unit", "model", "horizon_hours"]

    origin: Date = date("The as_of at which it was forecast.")
    unit: Text = text("The unit.")
    predicted: Number = number("The forecast: a probability, a count, a share, or EAF in percent.")
    lower: Number = number("Lower end of a count's or EAF's 90% interval.", nullable=True)
    upper: Number = number("Upper end of a count's or EAF's 90% interval.", nullable=True)
    observed: Number = number(
        "The outcome. Empty if the run was cut short, or it is not yet due.", nullable=True
    )
    weight: Number = number(
        "Its weight in scores: for outage the inverse probability of not being cut short, and for "
        "forced_loss the capacity. 0 with no outcome.",
        ge=0,
    )


class _Score(Schema):
    metric: Text = text(
        "log_loss, brier, deviance, mae, mse, calibration_error, coverage, below_lower (the share "
        "of outcomes below the interval), or bias (the mean forecast less the mean outcome)."
    )
    score: Number = number("The metric's value.")
    n: Count = count("Cases scored.", ge=0)


class BacktestScore(_Score, _OfModel):
    """One row per target, model, horizon and metric."""

    class Config:
        name = "backtest_scores"
        unique = ["target", "model", "horizon_hours", "metric"]

    baseline: Text = text("The model that it is compared with.")
    baseline_score: Number = number("That model's score on the same cases.", nullable=True)
    skill: Number = number(
        "1 - score / baseline_score. Empty for a metric that is no loss.", nullable=True
    )
    skill_lower: Number = number("Lower end of the skill's 90% interval.", nullable=True)
    skill_upper: Number = number("Upper end of the skill's 90% interval.", nullable=True)
    fair_baseline: Text = text(
        "credible_rate for outage and outage_count, and otherwise the baseline itself."
    )
    fair_baseline_score: Number = number("That model's score.", nullable=True)
    fair_skill: Number = number("The skill against it.", nullable=True)
    fair_skill_lower: Number = number("Lower end of its 90% interval.", nullable=True)
    fair_skill_upper: Number = number("Upper end of its 90% interval.", nullable=True)
    best_baseline: Text = text(
        "The simple rule that erred least at this target and horizon, chosen with hindsight.",
        nullable=True,
    )
    best_baseline_score: Number = number("That rule's score.", nullable=True)
    best_skill: Number = number("The skill against it. Read this one first.", nullable=True)
    best_skill_lower: Number = number("Lower end of its 90% interval.", nullable=True)
    best_skill_upper: Number = number("Upper end of its 90% interval.", nullable=True)


class CalibrationBin(_OfModel):
    """One row per model, horizon and tenth of its past chances, by size."""

    class Config:
        name = "backtest_calibration"
        unique = ["target", "model", "horizon_hours", "bin"]

    bin: Count = count("The group's number, from 1 for the lowest forecasts.", ge=1)
    predicted: Number = fraction("Mean forecast.")
    observed: Number = fraction("Weighted share that came true.")
    lower: Number = fraction("Lower end of that share's 90% interval.")
    upper: Number = fraction("Upper end of that share's 90% interval.")
    n: Count = count("Cases in the group.", ge=1)


class VintageScore(_Score, _OfTarget):
    """One row per earlier vintage, target, horizon and metric: what was published, scored."""

    class Config:
        name = "vintage_scores"
        unique = ["origin", "target", "horizon_hours", "metric"]

    origin: Date = date("The as_of of the vintage.")


class CapacityBacktest(Schema):
    """One row per past origin, fleet and model: the next month's MW out, forecast and seen."""

    class Config:
        name = "backtest_capacity"
        unique = ["origin", "fleet", "model"]

    origin: Date = date("The as_of at which it was forecast.")
    fleet: Text = text("The fleet.")
    model: Text = text('"champion" is what forecast_capacity gives. "independent" is its rival.')
    expected_mw_out: Number = amount("The forecast mean.")
    p90_mw_out: Number = amount("The forecast 90th percentile.")
    p99_mw_out: Number = amount("The forecast 99th percentile.")
    observed_mw_out: Number = amount("The mean that followed.")
    peak_mw_out: Number = amount("The highest hour.")
    share_above_p90: Number = fraction("Share of hours above p90_mw_out. 0.1 is right.")
    share_above_p99: Number = fraction("Share of hours above p99_mw_out. 0.01 is right.")


class UnavailableBacktest(Schema):
    """One row per past origin, scope and model: four weeks' MW unavailable, forecast and seen."""

    class Config:
        name = "backtest_unavailable"
        unique = ["origin", "scope", "name", "model"]

    origin: Date = date("The as_of at which it was forecast.")
    scope: Text = text("all or fleet.", isin=SCOPES)
    name: Text = text('The fleet, or "all".')
    model: Text = text('"champion" is checked against the past. "independent" is its rival.')
    expected_mw: Number = amount("The forecast mean.")
    p90_mw: Number = amount("The mean of the weeks' forecast 90th percentiles.")
    p99_mw: Number = amount("The mean of their 99th percentiles.")
    observed_mw: Number = amount("The mean that followed.")
    peak_mw: Number = amount("The highest of the hours sampled, which are seven apart.")
    share_above_p90: Number = fraction("Share of hours above their week's p90_mw. 0.1 is right.")
    share_above_p99: Number = fraction("Share of hours above their week's p99_mw. 0.01 is right.")


class LaterWeeksBacktest(UnavailableBacktest):
    """One row per past origin, scope and model: the MW unavailable in weeks 5 to 13."""

    class Config:
        name = "backtest_later_weeks"
