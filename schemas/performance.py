"""Reported and derived yearly EAF, and its forecasts."""

from schemas.base import (
    Count,
    Date,
    Flag,
    Number,
    Schema,
    Sourced,
    Text,
    Vintage,
    count,
    date,
    flag,
    number,
    percent,
    text,
)
from schemas.fits import SERIES_KINDS


class _Reported(Schema):
    unit: Text = text("The unit's name.")
    period: Date = date("First day of the period.")
    period_months: Count = count("12 for a year, 1 for a month.", isin=(1, 12))
    eaf_pct: Number = percent("Equivalent availability factor. Empty if not given.", nullable=True)
    period_hours: Number = number("Hours that the value covers, if stated.", gt=0, nullable=True)
    age: Number = number("The unit's age in years.", gt=0, nullable=True)
    outage_count: Count = count("Outages in the period.", ge=0, nullable=True)
    generation_mwh: Number = number("Net generation, if given.", nullable=True)
    without_deratings: Flag = flag(
        "Whether eaf_pct is only the availability factor, since the table gives no derated hours."
    )


class PerformanceRecord(_Reported):
    """A row of a performance extract: a unit's availability in a year or a month."""

    class Config:
        name = "performance_records"

    fleet: Text = text("Fleet, where the row or its profile gives it.", nullable=True)
    utility_code: Text = text("The utility within which its name is unique.", nullable=True)
    generation_only: Flag = flag("Whether its table has no column of availability.")


class Performance(Sourced, _Reported):
    """One row per unit and reported year or month that had ended by the latest as_of."""

    class Config:
        name = "performance"
        unique = ["unit", "period", "period_months"]

    capacity_factor_pct: Number = number(
        "Generation as a share of capacity times the period's hours. Empty without either.",
        nullable=True,
    )


class EafYear(Schema):
    """One row per series and finished calendar year, of which at least half was observed."""

    class Config:
        name = "eaf_history"
        unique = ["series", "series_kind", "year"]

    series: Text = text('A unit, "unit / component" or a fleet.')
    series_kind: Text = text("Which of these.", isin=SERIES_KINDS)
    year: Count = count("The calendar year.")
    eaf_pct: Number = percent(
        "Equivalent availability factor. A component's counts only the losses that it caused."
    )
    age: Number = number("Age in years: as reported, else from commissioning or the first year.")
    outage_count: Count = count("Outages in the year, where known.", ge=0, nullable=True)
    reported: Flag = flag("Whether a performance extract gave it. Else it is derived from events.")
    pool: Text = text("The series that share one champion: a fleet, or one component of a fleet.")
    current: Flag = flag("Whether the series is forecast: it is neither retired nor unobserved.")


class _EafForecast(Vintage):
    year: Count = count("One of the three years after the last with a value.")
    model: Text = text(
        "power_law, last_value, smoothing, shrinkage, cycle or blend; or outlook, which is what "
        "has happened in the year plus forecast_availability for the rest."
    )
    selected: Flag = flag(
        "Whether it is the forecast to use: the outlook where there is one, else the champion."
    )
    eaf_pct: Number = percent("The forecast.")
    lower: Number = percent("Lower end of its 90% prediction interval.")
    upper: Number = percent("Upper end of its 90% prediction interval.")
    interval_basis: Text = text(
        "What the interval rests on: past_errors, own_scatter while those are too few, the "
        "power law's regression, or the outlook's process."
    )
    outage_lower: Number = percent(
        "For the power law, the lower 90% bound from the last year's count of outages.",
        nullable=True,
    )
    outage_upper: Number = percent("The upper bound likewise.", nullable=True)


class UnitEafForecast(_EafForecast):
    """One row per unit, coming year and model. All but the outlook need four years of values."""

    class Config:
        name = "forecast_eaf"
        unique = ["as_of", "unit", "year", "model"]

    unit: Text = text("The unit.")


class SeriesEafForecast(_EafForecast):
    """One row per fleet or component and coming year, for its champion and for the power law."""

    class Config:
        name = "forecast_series_eaf"
        unique = ["as_of", "series", "series_kind", "year", "model"]

    series: Text = text('A fleet, or "unit / component".')
    series_kind: Text = text("Which of these.", isin=SERIES_KINDS)
