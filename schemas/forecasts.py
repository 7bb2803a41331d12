"""Forecasts of failures and of capacity out, the models behind them, and alerts."""

from schemas.base import (
    Count,
    Date,
    Flag,
    Number,
    Schema,
    Text,
    Vintage,
    amount,
    count,
    date,
    flag,
    fraction,
    number,
    text,
)
from schemas.extracts import STATES


class _OfRunningUnit(Vintage):
    unit: Text = text("The unit.")
    model: Text = text('The selected model, or "none" if no forecast is possible; see note.')
    basis: Text = text("Whose failures the forecast rests on: unit, fleet, pooled or none.")
    state: Text = text(
        "The unit's state at as_of. If it is down, this is from its next start.", isin=STATES
    )
    running_hours: Number = number("Service since its last outage.", ge=0)
    running_hours_known: Flag = flag(
        "False if no outage was seen, so that it has run at least that long."
    )
    note: Text = text("Why the fleet's fit is used, or why there is no forecast.", nullable=True)


class OutageForecast(_OfRunningUnit):
    """One row per active unit and horizon: the chance of a failure."""

    class Config:
        name = "forecast_outage"
        unique = ["as_of", "unit", "horizon_hours"]

    horizon_hours: Count = count("Service hours ahead.", gt=0)
    probability: Number = fraction(
        "Chance of a failure within them, if nothing else stops the unit.", nullable=True
    )
    lower: Number = fraction("Lower end of its 90% interval.", nullable=True)
    upper: Number = fraction("Upper end of its 90% interval.", nullable=True)


class ResidualLifeForecast(_OfRunningUnit):
    """One row per active unit: how much longer it will run before it fails."""

    class Config:
        name = "forecast_residual_life"
        unique = ["as_of", "unit"]

    mean_hours: Number = number("Mean service hours to go.", ge=0, nullable=True)
    median_hours: Number = number("Median service hours to go.", ge=0, nullable=True)
    mean_lower_hours: Number = number("Lower end of the mean's 90% interval.", ge=0, nullable=True)
    mean_upper_hours: Number = number("Upper end of the mean's 90% interval.", ge=0, nullable=True)
    median_lower_hours: Number = number(
        "Lower end of the median's 90% interval.", ge=0, nullable=True
    )
    median_upper_hours: Number = number(
        "Upper end of the median's 90% interval.", ge=0, nullable=True
    )


class OutageCountForecast(Vintage):
    """One row per active unit and each of the twelve coming months: its number of failures."""

    class Config:
        name = "forecast_outage_count"
        unique = ["as_of", "unit", "month"]

    unit: Text = text("The unit.")
    month: Date = date("First day of the month.")
    model: Text = text('The selected model, or "none" if no forecast is possible; see note.')
    expected: Number = number(
        "Expected failures, allowing for an outage under way, bookings and retirement.",
        ge=0,
        nullable=True,
    )
    lower: Number = number("Lower end of the count's 90% prediction interval.", ge=0, nullable=True)
    upper: Number = number("Upper end of the count's 90% prediction interval.", ge=0, nullable=True)
    note: Text = text("Why another model stands in, or why there is no forecast.", nullable=True)


class UsualCount(Schema):
    """One row per active unit and coming month: its failures if it is up as much as usual."""

    class Config:
        name = "usual_counts"

    id: Count = count("The unit's number.")
    month: Date = date("First day of the month.")
    model: Text = text("The selected model.")
    mean: Number = number("The count's mean.", nullable=True)
    variance: Number = number("Its variance.", nullable=True)
    note: Text = text("Why another model stands in, or why there is no forecast.", nullable=True)


class CapacityForecast(Vintage):
    """One row per fleet and each of the twelve coming months: MW on full forced outage.

    Only active units with a capacity and known causes count. Deratings do not.
    """

    class Config:
        name = "forecast_capacity"
        unique = ["as_of", "fleet", "month"]

    fleet: Text = text("The fleet.")
    month: Date = date("First day of the month.")
    units: Count = count("Units counted.", ge=1)
    capacity_mw: Number = number("Their capacity.", gt=0)
    expected_mw_out: Number = amount("Mean over the month's hours.")
    p90_mw_out: Number = amount("The level that one hour in ten is expected to exceed.")
    p99_mw_out: Number = amount("The level that one hour in a hundred is expected to exceed.")
    basis: Text = text(
        '"independent" if units that fail independently explain the fleet\'s past, or "history" '
        "if the past was worse, and has raised a percentile.",
        isin=("independent", "history"),
    )


class ModelChoice(Vintage):
    """One row per target and fleet: the model whose forecast is published, and why."""

    class Config:
        name = "model_choices"
        unique = ["as_of", "target", "fleet"]

    target: Text = text("What is forecast: outage, outage_count, forced_loss, return or eaf.")
    fleet: Text = text("The fleet.")
    model: Text = text("The selected model.")
    reason: Text = text("What the model does and why it was selected, in plain words.")
    skill: Number = number(
        "Its skill against the baseline in this fleet. Empty with no case.", nullable=True
    )
    n: Count = count("Past forecasts that the skill rests on.", ge=0)


class Alert(Vintage):
    """One row per unit that failed significantly more in its latest months than was forecast."""

    class Config:
        name = "alerts"
        unique = ["as_of", "unit"]

    unit: Text = text("The unit.")
    fleet: Text = text("Its fleet.")
    origin: Date = date("The month end at which the forecast was made.")
    months: Count = count("Months from then to as_of.", ge=1)
    observed: Count = count("Failures in those months.", ge=1)
    expected: Number = number("Failures that the champion forecast.", ge=0)
    p_value: Number = fraction("Chance of so many or more, by that forecast.")
    q_value: Number = fraction(
        "The same, adjusted for the number of units tested. It is at most the setting "
        "alert_false_share."
    )
