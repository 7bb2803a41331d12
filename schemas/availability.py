"""Hours and indices of IEEE 762."""

import pandas as pd
import pandera.pandas as pa

from schemas.base import (
    Count,
    Date,
    Flag,
    Number,
    Schema,
    Text,
    amount,
    count,
    date,
    flag,
    number,
    percent,
    text,
)
from schemas.extracts import OUTAGE_STATES


class _Hours(Schema):
    period_hours: Number = amount("Elapsed hours in which it was observed and not inactive.")
    service_hours: Number = amount("Hours in service, derated or not.")
    reserve_hours: Number = amount("Hours available but shut down.")
    forced_hours: Number = amount("Hours of forced outage.")
    maintenance_hours: Number = amount("Hours of maintenance outage.")
    planned_hours: Number = amount("Hours of planned outage.")
    unclassified_hours: Number = amount("Hours down for an unknown cause.")
    forced_derated_hours: Number = amount("Equivalent hours of forced deratings.")
    maintenance_derated_hours: Number = amount("Equivalent hours of maintenance deratings.")
    planned_derated_hours: Number = amount("Equivalent hours of planned deratings.")
    unclassified_derated_hours: Number = amount("Equivalent hours of deratings of unknown cause.")
    reserve_forced_derated_hours: Number = amount(
        "The part of forced_derated_hours that fell in reserve."
    )
    seasonal_derated_hours: Number = number(
        "Equivalent hours lost while available, as dependable_mw is below capacity_mw.", ge=0
    )
    failures: Count = count(
        "Entries into forced outage from service or reserve. Empty if the source gives no causes.",
        ge=0,
        nullable=True,
    )
    outage_count: Count = count("Outages of any kind that began.", ge=0)
    starts: Count = count("Entries into service.", ge=0)
    eaf_pct: Number = percent("Equivalent availability factor.")
    efor_pct: Number = percent(
        "Equivalent forced outage rate. Empty with no service or forced hours, or no causes.",
        nullable=True,
    )
    eford_pct: Number = percent("The same, in hours of demand. Empty likewise.", nullable=True)
    xeford_pct: Number = percent("EFORd without events outside the plant's control.", nullable=True)
    for_pct: Number = percent("Forced outage rate. Empty like efor_pct.", nullable=True)
    af_pct: Number = percent("Availability factor: the share of hours in service or reserve.")
    fof_pct: Number = percent("Forced outage factor. Empty with no causes.", nullable=True)
    mof_pct: Number = percent("Maintenance outage factor. Empty with no causes.", nullable=True)
    pof_pct: Number = percent("Planned outage factor. Empty with no causes.", nullable=True)
    failed_starts: Count = count("Starts that failed. Empty with no causes.", ge=0, nullable=True)
    starting_reliability_pct: Number = percent(
        "The share of attempted starts that succeeded. Empty with none, or no causes.",
        nullable=True,
    )
    capacity_factor_pct: Number = number(
        "Generation as a share of capacity times hours, in the periods that give it. Else empty.",
        nullable=True,
    )

    @pa.dataframe_check(error="the hours of all states do not add up to the period")
    @classmethod
    def states_fill_period(cls, rows: pd.DataFrame) -> pd.Series:
        states = rows[[f"{state}_hours" for state in ("service", "reserve", *OUTAGE_STATES)]]
        return (states.sum(axis=1) - rows["period_hours"]).abs() < 0.01


class _UnitHours(_Hours):
    unit: Text = text("The unit.")
    mean_capacity_mw: Number = number("Its capacity in the period, if known.", gt=0, nullable=True)


class _FleetHours(_Hours):
    fleet: Text = text("The fleet.")
    units: Count = count("Units observed in the period.", ge=1)
    capacity_weighted: Flag = flag("False if no unit has a capacity, so that all weigh the same.")


class MonthlyAvailability(_UnitHours):
    """One row per unit and month with observed, active time."""

    class Config:
        name = "availability_monthly"
        unique = ["unit", "month"]

    month: Date = date("First day of the month.")


class YearlyAvailability(_UnitHours):
    """One row per unit and calendar year with observed, active time."""

    class Config:
        name = "availability_yearly"
        unique = ["unit", "year"]

    year: Count = count("The calendar year.")


class MonthlyFleetAvailability(_FleetHours):
    """One row per fleet and month. Hours are sums; indices pool them, weighted by capacity."""

    class Config:
        name = "fleet_availability_monthly"
        unique = ["fleet", "month"]

    month: Date = date("First day of the month.")


class YearlyFleetAvailability(_FleetHours):
    """One row per fleet and year. Hours are sums; indices pool them, weighted by capacity."""

    class Config:
        name = "fleet_availability_yearly"
        unique = ["fleet", "year"]

    year: Count = count("The calendar year.")
