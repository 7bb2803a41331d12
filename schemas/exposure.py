"""Each unit's record month by month, so that what was known at any month end is a simple cut."""

from schemas.base import Count, Date, Flag, Number, Schema, Text, count, date, flag, number, text
from schemas.extracts import STATES


class UnitMonth(Schema):
    """One row per unit and observed month: what happened, and where that left the unit."""

    class Config:
        name = "unit_months"
        unique = ["unit", "month"]

    unit: Text = text("The unit.")
    month: Date = date("First day of the month.")
    running_hours: Number = number(
        "Age of the run when the month or the run ended.", ge=0, derived_from="runs.service_hours"
    )
    age_known: Flag = flag("False for a run already under way when observation began.")
    follows: Text = text(
        "The state that ended the run before.", nullable=True, derived_from="runs.ended_by"
    )
    state: Text = text("The state at the month's end.", isin=STATES)
    active: Flag = flag("Whether it was still reported, and neither inactive nor retired.")
    period_hours: Number = number("Hours observed.", ge=0)
    service_hours: Number = number("Hours in service.", ge=0)
    forced_hours: Number = number("Hours of forced outage.", ge=0)
    failures: Count = count("Empty if the source gives no causes.", ge=0, nullable=True)
    derated: Flag = flag(
        "Whether it had a derating that was not planned.",
        derived_from="availability_monthly.forced_derated_hours",
    )
    service_to_date_hours: Number = number("Its observed service until then.", ge=0)
    window_from_hours: Number = number("Its observed service before the fit window.", ge=0)


class Stop(Schema):
    """One row per outage and per derating, in order of their starts."""

    class Config:
        name = "stops"

    stop: Count = count("Its place in that order.")
    id: Count = count("The unit's number.")
    kind: Count = count("Its state's number, and four more for a derating.")
    month: Count = count("The month in which it was first observed, as year * 12 + month - 1.")
    start_hours: Number = number("Its start, in hours since 1970.", derived_from="outages.start")
    entry_hours: Number = number("Its age when observation began, if it was under way then.")
    end_hours: Number = number("Its end, or when it was last seen.", derived_from="outages.end")
    ended: Flag = flag("Whether it was seen to end.")
    depth: Number = number("Share of capacity lost.", derived_from="events.lost_fraction")
    cause: Count = count("A number for its component.")
    overlap_group: Count = count("Of deratings that share this number, the deepest counts.")
    notice_hours: Number = number("How long before it was booked.", derived_from="bookings.start")
    component: Text = text("The equipment concerned, if it may be under way.", nullable=True)
    source_file: Text = text("The extract of its first event, likewise.", nullable=True)
    source_row: Count = count("Line or row in that extract.")
