"""Demand and overhaul requests: as extracts give them, and as they stand."""

import pandas as pd
import pandera.pandas as pa

from schemas.base import (
    Date,
    Flag,
    Instant,
    Number,
    Schema,
    Sourced,
    Text,
    date,
    flag,
    instant,
    number,
    text,
)

# The hours that a daily and a weekly peak stand for.
DAY_HOURS, WEEK_HOURS = 24, 168


class DemandRecord(Schema):
    """A row of a demand extract."""

    class Config:
        name = "demand_records"

    time: Instant = instant("Start of the time that it stands for, in UTC.")
    hours: Number = number("Length of that time: up to 1, or 24 or 168 for a peak.", gt=0)
    demand_mw: Number = number("Mean demand, or the day's or week's peak.", ge=0)
    other_supply_mw: Number = number(
        "What imports and plant outside the home cover. An export is below 0.", nullable=True
    )
    scenario: Text = text("The one of several equally likely cases that it is of.", nullable=True)


class Demand(Sourced, DemandRecord):
    """One row per reading of demand that no later delivery has replaced, as known at as_of."""

    class Config:
        name = "demand"

    timezone: Text = text("The zone whose days a peak is of.")


class RequestRecord(Schema):
    """A row of an extract of overhaul requests."""

    class Config:
        name = "request_records"

    unit: Text = text("The unit.")
    weeks: Number = number("Length of the overhaul. 0 withdraws the unit's requests.", ge=0, le=104)
    earliest: Date = date("First day on which it may start.")
    latest: Date = date("Last day on which it may start.")
    crew: Text = text("The crew, which does one job at a time.", nullable=True)

    @pa.dataframe_check(error="latest is before earliest")
    @classmethod
    def window_is_open(cls, rows: pd.DataFrame) -> pd.Series:
        return ~(rows["latest"] < rows["earliest"])


class OverhaulRequest(Sourced, RequestRecord):
    """One row per request in the newest delivery that names its unit, as known at as_of."""

    class Config:
        name = "overhaul_requests"


class ComingUnit(Schema):
    """One row per registered unit that is yet to come, and per change of capacity after as_of."""

    class Config:
        name = "coming_units"

    unit: Text = text("The unit.")
    unit_key: Text = text("The name without case and spaces.")
    is_new: Flag = flag("Whether the row is of a unit to come. Else only its capacity counts.")
    since: Date = date("The first day of the unit, or of this capacity.")
    fleet: Text = text("Its fleet.")
    capacity_mw: Number = number("Its capacity.", gt=0, nullable=True)
    retired: Date = date("First day on which it no longer exists.", nullable=True)
    variable: Flag = flag("Whether it runs as wind or sun allow.", nullable=True)
    capacity_factor: Number = number("Its mean output as a share of capacity.", nullable=True)
    assumed_eford_pct: Number = number("The EFORd that its register assumes.", nullable=True)
