"""The risk of each coming week, the units behind it, proposed overhauls, and the past by hour."""

import pandas as pd
import pandera.pandas as pa

from schemas.base import (
    Count,
    Date,
    Instant,
    Number,
    Schema,
    Sourced,
    Text,
    Vintage,
    amount,
    count,
    date,
    instant,
    number,
    text,
)

REASONS = ("booked", "under_way", "forced", "unbooked_work", "unclassified")


class BasisCell(Schema):
    """One row per number or name that plans start from: the fit, the units, bookings and demand."""

    class Config:
        name = "planning_basis"

    parameter: Text = text("The array that it is in.")
    layout: Text = text("That array's type and shape.")
    value: Number = number("The number. An empty array has one empty row.", nullable=True)
    text: Text = text("The name, in an array of names.", nullable=True)


class AdequacyForecast(Vintage):
    """One row per week from now to the end of the 52 after as_of: whether demand will be met.

    It is empty without a demand. Figures are means over the equally likely scenarios of demand.
    Wind and sun count at their capacity_factor, or not at all.
    """

    class Config:
        name = "forecast_adequacy"
        unique = ["as_of", "week"]

    week: Date = date("First of its seven days, as in forecast_unavailable.")
    hours: Number = amount("Hours of it that lie after now, and have a demand.")
    scenarios: Count = count("How many scenarios of demand it has.", ge=0)
    demand_from: Text = text("forecast or history.", isin=("forecast", "history"), nullable=True)
    peak_demand_mw: Number = number("The highest demand, less other_supply_mw.", nullable=True)
    capacity_mw: Number = amount("Capacity that counts: commissioned, and not retired.")
    available_mw: Number = amount("Mean MW available.")
    available_p10_mw: Number = amount("One hour in ten is expected to have less available.")
    available_p1_mw: Number = amount("One hour in a hundred is expected to have less.")
    margin_mw: Number = number("available_mw less peak_demand_mw.", nullable=True)
    lolh_hours: Number = amount(
        "Expected hours with less available than is demanded. Empty for peaks.", nullable=True
    )
    lole_days: Number = amount("Expected days whose peak is not met.", nullable=True)
    eue_mwh: Number = amount("Expected unserved energy. Empty for peaks.", nullable=True)
    independent_lolh_hours: Number = amount(
        "lolh_hours if the units failed independently.", nullable=True
    )
    note: Text = text("Why a figure is empty, or covers only a part of the week.", nullable=True)

    @pa.dataframe_check(error="lolh_hours is above the week's hours, or below the independent")
    @classmethod
    def risk_is_bounded(cls, rows: pd.DataFrame) -> pd.Series:
        lolh = rows["lolh_hours"]
        return ~((lolh > rows["hours"] + 1e-6) | (lolh < rows["independent_lolh_hours"] - 1e-6))


class WeekDriver(Vintage):
    """One row per coming week and each unit that takes much from it.

    Those are the ten that take most, and any that loses half its capacity and takes 1% of all.
    """

    class Config:
        name = "week_drivers"
        unique = ["as_of", "week", "unit"]

    week: Date = date("First of its seven days.")
    unit: Text = text("The unit.")
    reason: Text = text(
        "What takes most: work that is booked, a stop that is under_way now, its usual forced "
        "losses, unbooked_work that it usually has by then, or unclassified stops.",
        isin=REASONS,
    )
    expected_mw: Number = amount("Mean MW that it lacks, of the capacity that counts.")
    move_days: Count = count(
        "For the largest booking of the tightest week: a move that would clearly lower the risk.",
        nullable=True,
    )


class ProposedOverhaul(Sourced, Vintage):
    """One row per overhaul request. A proposal is in no forecast until it is booked."""

    class Config:
        name = "overhaul_plan"
        unique = ["as_of", "unit", "earliest"]

    unit: Text = text("The unit.")
    earliest: Date = date("First day on which it may start.")
    latest: Date = date("Last day on which it may start.")
    weeks: Number = number("Its length.", gt=0)
    crew: Text = text("Its crew.", nullable=True)
    status: Text = text(
        "placed for a proposal, booked if an outage on record answers it, or unplaced.",
        isin=("placed", "booked", "unplaced"),
    )
    start: Date = date("Its first day.", nullable=True)
    end: Date = date("The day after its last.", nullable=True)
    state: Text = text("planned, which makes the row a booking for `add`.")
    event_id: Text = text("The id by which its booking is known to answer the request.")
    added_eue_mwh: Number = amount(
        "The unserved energy that the plan would save without it. Empty without an hourly demand.",
        nullable=True,
    )
    rule_start: Date = date(
        "Its first day by a planner's rule: the largest unit first, where the least reserve is "
        "highest. Empty if that finds room for fewer.",
        nullable=True,
    )
    plan_eue_mwh: Number = amount(
        "Unserved energy of all weeks, with the plan laid over the outlook as it stands.",
        nullable=True,
    )
    rule_eue_mwh: Number = amount("The same with the rule's plan.", nullable=True)
    reason: Text = text("The rule that leaves it unplaced.", nullable=True)

    @pa.dataframe_check(error="a proposal starts outside its window")
    @classmethod
    def within_window(cls, rows: pd.DataFrame) -> pd.Series:
        return (rows["status"] != "placed") | rows["start"].between(
            rows["earliest"], rows["latest"]
        )


class UnavailableHour(Schema):
    """One row per fleet, and for all, and per past hour in which a unit of it was observed."""

    class Config:
        name = "unavailable_hourly"
        unique = ["scope", "name", "hour"]

    scope: Text = text("all or fleet.", isin=("all", "fleet"))
    name: Text = text('The fleet, or "all".')
    hour: Instant = instant("The hour's start, in UTC.")
    capacity_mw: Number = amount("Mean capacity that was observed, and not inactive.")
    forced_mw: Number = amount("Mean MW in forced outages and deratings.")
    scheduled_mw: Number = amount("Mean MW in planned and maintenance outages and deratings.")
    unclassified_mw: Number = amount("Mean MW in those of unknown cause.")
