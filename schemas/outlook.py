"""The outlook: what each unit will lose in calendar time, and when it will be back."""

import pandas as pd
import pandera.pandas as pa

from schemas.base import (
    Count,
    Date,
    Flag,
    Instant,
    Number,
    Text,
    Vintage,
    amount,
    count,
    date,
    flag,
    fraction,
    instant,
    number,
    percent,
    text,
)
from schemas.extracts import OUTAGE_STATES

SCOPES = ("all", "fleet", "plant")


class _Rates(Vintage):
    unit: Text = text("The unit.")
    eford_pct: Number = percent("Equivalent forced outage rate in hours of demand.", nullable=True)
    failures_per_hour: Number = amount("Failures per hour of service.", nullable=True)
    repairs_per_hour: Number = amount("1 / the mean hours of a forced outage.", nullable=True)
    reserve_reported: Flag = flag(
        "Whether its source reports any reserve shutdown. If not, eford_pct is only EFOR.",
        nullable=True,
    )


class AvailabilityForecast(_Rates):
    """One row per active unit and each of the twelve coming months before it retires.

    Hours are expected values, and derated hours are equivalent hours. MWh are empty without a
    capacity, and all that concerns failures is empty if the source gives no causes.
    """

    class Config:
        name = "forecast_availability"
        unique = ["as_of", "unit", "month"]

    month: Date = date("First day of the month.")
    model: Text = text("The champion of forced_loss in its fleet.")
    period_hours: Number = number("Hours of the month, or until the unit retires.", gt=0)
    service_hours: Number = amount("Hours in service, at its usual duty.")
    forced_hours: Number = amount("Hours of forced outage.", nullable=True)
    forced_derated_hours: Number = amount("Hours lost to forced deratings.", nullable=True)
    scheduled_hours: Number = amount("Hours lost to planned and maintenance outages and deratings.")
    booked_hours: Number = amount("Hours in bookings, as they are written and before any slip.")
    unclassified_hours: Number = amount("Hours lost to outages and deratings of unknown cause.")
    forced_mwh: Number = amount("Capacity times forced and forced derated hours.", nullable=True)
    forced_mwh_p90: Number = amount(
        "The loss that one such month in ten exceeds, or forced_mwh if that is more.", nullable=True
    )
    eaf_pct: Number = percent("Equivalent availability factor.")
    eaf_lower: Number = percent("Lower end of its 90% prediction interval.")
    eaf_upper: Number = percent("Upper end of its 90% prediction interval.")
    failure_probability: Number = fraction("Chance of a failure in the month.", nullable=True)
    note: Text = text("Why a figure is empty, or rests on little.", nullable=True)

    @pa.dataframe_check(error="the hours lost and the EAF do not add up to the period")
    @classmethod
    def hours_add_up(cls, rows: pd.DataFrame) -> pd.Series:
        kinds = ("forced", "forced_derated", "scheduled", "unclassified")
        lost = rows[[f"{kind}_hours" for kind in kinds]].sum(axis=1)
        return (lost - rows["period_hours"] * (1 - rows["eaf_pct"] / 100)).abs() < 0.01


class _UnderWay(Vintage):
    unit: Text = text("The unit.")
    state: Text = text("The kind of outage or derating.", isin=OUTAGE_STATES)
    since: Instant = instant("Its start, in UTC.")
    expected_end: Instant = instant("Its source's latest estimate, in UTC.", nullable=True)
    component: Text = text("The equipment concerned.", nullable=True)
    model: Text = text(
        "The model, which for a forced outage is its fleet's champion of return. It is actual_end "
        "if the source already gives the end as a fact."
    )
    horizon_hours: Count = count("Calendar hours from now, as the table vintages gives it.", gt=0)
    probability: Number = fraction("Chance that it has ended by then.")
    median_hours: Number = amount("Hours from now within which it ends half the time.")
    p90_hours: Number = amount("Hours within which it ends nine times in ten.")
    source_file: Text = text("The extract of its first event.")
    source_row: Count = count("Line or row in that extract.")


class ReturnForecast(_UnderWay):
    """One row per outage under way and horizon: when the unit will be back."""

    class Config:
        name = "forecast_return"
        unique = ["as_of", "unit", "horizon_hours"]


class DeratingForecast(_UnderWay):
    """One row per derating under way and horizon: when it will be lifted."""

    class Config:
        name = "forecast_derating_end"
        unique = ["as_of", "unit", "derating", "horizon_hours"]

    derating: Count = count("Its number among the unit's deratings, oldest first.", ge=1)
    lost_fraction: Number = fraction("Share of capacity lost.")


class _MegawattsOut(Vintage):
    scope: Text = text("all, fleet or plant.", isin=SCOPES)
    name: Text = text('The fleet, the plant, or "all".')
    capacity_mw: Number = amount("Capacity that has not retired.")
    booked_mw: Number = amount("Mean MW in bookings, as they are written.")
    expected_mw: Number = amount("Mean MW unavailable, booked or not.")
    p90_mw: Number = amount("The level that one hour in ten is expected to exceed.")


class UnavailableForecast(_MegawattsOut):
    """One row per scope and each of the 52 coming weeks: MW unavailable for any reason.

    Only active units with a capacity count. Percentiles of different rows must not be added.
    """

    class Config:
        name = "forecast_unavailable"
        unique = ["as_of", "scope", "name", "week"]

    week: Date = date("First of its seven days. The first week begins the day after as_of.")
    p99_mw: Number = amount("The level that one hour in a hundred is expected to exceed.")
    note: Text = text("Why its percentiles are widened.", nullable=True)


class DailyForecast(_MegawattsOut):
    """One row per scope and each of the 31 days from now: MW unavailable for any reason.

    Only active units with a capacity count. Percentiles of different rows must not be added.
    """

    class Config:
        name = "forecast_daily"
        unique = ["as_of", "scope", "name", "day"]

    day: Date = date("The local day. Of the first, only the hours after now count.")


class AdequacyUnit(_Rates):
    """One row per unit with a capacity and known causes: its coming year, for adequacy studies."""

    class Config:
        name = "adequacy_units"
        unique = ["as_of", "unit"]

    fleet: Text = text("Its fleet.")
    capacity_mw: Number = number("Its capacity.", gt=0)
    equivalent_failures_per_hour: Number = amount(
        "The failure rate at which a unit that is either up or down, and has repairs_per_hour, is "
        "down for eford_pct of the time. It allows for deratings. Empty if eford_pct is 100.",
        nullable=True,
    )
    scheduled_hours: Number = amount("Hours lost to planned and maintenance work in the year.")
    period_hours: Number = amount("Hours of the year, or until it retires.", nullable=True)
    retires: Date = date("The day on which it retires, if that is within the year.", nullable=True)
    note: Text = text("What to know before its figures are used.", nullable=True)
