"""The budget: what lost capacity cost in output and money, and what it will cost in all."""

from typing import Any

import pandas as pd
import pandera.pandas as pa

from schemas.base import (
    Count,
    Date,
    Number,
    Schema,
    Text,
    Vintage,
    count,
    date,
    fraction,
    number,
    text,
)
from schemas.board.extracts import SCOPES

BASES = ("generation", "capacity_factor", "time_in_service")
PERIODS = ("month", "quarter", "twelve_months", "this_year", "next_year")
MEASURES = ("forced_mwh", "lost_output_mwh", "cost")


def _basis() -> Any:
    return text(
        "What the unit's expected output rests on: its reported generation, its register's "
        "capacity_factor, or its time_in_service. Empty for a variable unit with only the last.",
        isin=BASES,
        nullable=True,
    )


class _ByCause(Schema):
    unit: Text = text("The unit.")
    month: Date = date("First day of the month.")
    cause: Text = text(
        "The events' cause, or else their component. Empty if they name neither.", nullable=True
    )
    component: Text = text("The equipment behind most of it.", nullable=True)
    events: Count = count("How many began to cost capacity in the month.", ge=0)
    equivalent_hours: Number = number("Hours times the share of capacity lost.", ge=0)
    forced_share: Number = fraction("The part that forced outages and forced deratings took.")
    planned_share: Number = fraction("The part that planned work and seasonal limits took.")
    mwh: Number = number(
        "Capacity times equivalent_hours. Empty without a capacity.", ge=0, nullable=True
    )


class CauseHours(_ByCause):
    """One row per unit, month and cause, before output and prices are known."""

    class Config:
        name = "cause_hours"


class LossCause(_ByCause):
    """One row per unit, month and cause, for outages and deratings of every kind.

    A unit's rows of a month add up to the same MWh as in losses.
    """

    class Config:
        name = "loss_causes"

    output_basis: Text = _basis()
    lost_output_mwh: Number = number(
        "What the unit would have produced of mwh. Empty without that or an output_basis.",
        ge=0,
        nullable=True,
    )
    cost: Number = number(
        "lost_output_mwh times the price, in the setting currency. Empty without a price.",
        ge=0,
        nullable=True,
    )


class UnitWorth(Schema):
    """One row per unit and month from the start of as_of's year to the end of the next."""

    class Config:
        name = "unit_worth"

    unit: Text = text("The unit.")
    month: Date = date("First day of the month.")
    output_basis: Text = _basis()
    output_share: Number = fraction(
        "What it produces of each MWh that it has available.", nullable=True
    )
    price_per_mwh: Number = number("Its price, if one is given.", ge=0, nullable=True)


class _Percentiles(Schema):
    @pa.dataframe_check(error="the percentiles do not rise")
    @classmethod
    def percentiles_rise(cls, rows: pd.DataFrame) -> pd.Series:
        return (rows["p10"] <= rows["p50"]) & (rows["p50"] <= rows["p90"])


class TotalForecast(_Percentiles, Vintage):
    """One row per unit, plant, fleet or the company, period and measure of forced loss.

    Forced loss is that of forced outages and forced deratings. The percentiles are those of the
    sum itself, so they must not be added. A total that none of its units can give has no row.
    """

    class Config:
        name = "forecast_totals"
        unique = ["as_of", "scope", "name", "period", "measure"]

    scope: Text = text("all, fleet, plant or unit.", isin=SCOPES)
    name: Text = text('The fleet, the plant, the unit, or "all".')
    period: Text = text(
        "The month, quarter (three months) or twelve_months after as_of; this_year, which is that "
        "of as_of, with what has happened; or next_year.",
        isin=PERIODS,
    )
    measure: Text = text(
        "forced_mwh, which is capacity times equivalent hours; lost_output_mwh, which is what "
        "would have been produced of that; or cost, in the setting currency.",
        isin=MEASURES,
    )
    mean: Number = number("The expected total.", ge=0)
    p10: Number = number("The total stays at or below this one time in ten.", ge=0)
    p50: Number = number("It is as likely to be below this as above.", ge=0)
    p90: Number = number("It exceeds this at most one time in ten.", ge=0)
    chance_of_none: Number = fraction(
        "The chance of no loss at all. A loss that does come is mean / (1 - this) on average."
    )
    to_date: Number = number("The part that has happened already. It is 0 but for this_year.", ge=0)
    units: Count = count("The units that are added up.", ge=1)
    units_left_out: Count = count(
        "Those that lack known causes, a capacity, or for this measure an expected output or a "
        "price in every month of the period.",
        ge=0,
    )
    output_basis: Text = text(
        "What the expected output of those units rests on, as in loss_causes, or mixed. Empty for "
        "forced_mwh.",
        isin=(*BASES, "mixed"),
        nullable=True,
    )


class TotalBacktest(_Percentiles):
    """One row per past origin, plant, fleet or the company, and period that has since ended.

    It is the outlook's own forced_mwh, as forecast then, for the units that were active then.
    """

    class Config:
        name = "backtest_totals"
        unique = ["origin", "scope", "name", "period"]

    origin: Date = date("The as_of of the forecast.")
    scope: Text = text("all, fleet or plant.", isin=SCOPES[:3])
    name: Text = text('The fleet, the plant, or "all".')
    period: Text = text("month, quarter or twelve_months.", isin=PERIODS[:3])
    mean: Number = number("The expected total.", ge=0)
    p10: Number = number("Its 10th percentile.", ge=0)
    p50: Number = number("Its median.", ge=0)
    p90: Number = number("Its 90th percentile.", ge=0)
    observed: Number = number("What those units then lost.", ge=0)
