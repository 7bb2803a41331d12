"""What forecasts are made from. Each row says at which month ends it was known.

Months are numbered as year * 12 + month - 1, and times are hours since 1970.
"""

from schemas.base import (
    Count,
    Flag,
    Instant,
    Number,
    Ordinal,
    Schema,
    Text,
    count,
    flag,
    instant,
    number,
    ordinal,
    text,
)


class Clock(Schema):
    """One row: the instant from which the forecasts start."""

    class Config:
        name = "clock"

    now: Instant = instant("The last instant that the records reach, in UTC.")
    lead_hours: Number = number("Hours from then to the end of as_of.", ge=0)


class HistoryUnit(Schema):
    """One row per unit that has a timeline, in order of fleet and name."""

    class Config:
        name = "history_units"

    id: Ordinal = ordinal("Its place in that order.")
    unit: Text = text("The unit.")
    fleet: Text = text("Its fleet.")
    plant: Text = text("Its plant.", nullable=True)
    capacity_mw: Number = number("Its capacity.", nullable=True)
    registered: Flag = flag("Whether a register lists it.")
    first_month: Ordinal = ordinal("The month in which it was first heard of.")


class Versioned(Schema):
    """A table whose rows each belong to one unit, and stood for a span of month ends."""

    id: Ordinal = ordinal("The unit's number in history_units.")
    known_from: Ordinal = ordinal("The first month at whose end the row stood.")
    known_until: Ordinal = ordinal("The first month at whose end it stood no longer.")


def _hours(what: str) -> Number:
    return number(f"Hours {what}.", ge=0)


class HistoryMonth(Versioned):
    """One row per unit and observed month: what happened, and where that left the unit."""

    class Config:
        name = "history_months"

    month: Ordinal = ordinal("The month.")
    active: Flag = flag("Whether it was still reported, and neither inactive nor retired.")
    causes_known: Flag = flag("Whether its source tells forced outages from others.")
    state: Ordinal = ordinal("The number of its state at the month's end.")
    running_hours: Number = number("Age of the run when the month or the run ended.", ge=0)
    age_known: Flag = flag("False for a run already under way when observation began.")
    after_failure: Flag = flag("Whether a forced outage ended the run before.")
    after_planned: Flag = flag("Whether a planned outage ended the run before.")
    failures: Number = number("Empty if the source gives no causes.", ge=0, nullable=True)
    starts: Number = number("Starts, from an outage or from reserve.", ge=0)
    period_hours: Number = _hours("observed")
    service_hours: Number = _hours("in service")
    reserve_hours: Number = _hours("in reserve")
    forced_hours: Number = _hours("of forced outage")
    maintenance_hours: Number = _hours("of maintenance outage")
    planned_hours: Number = _hours("of planned outage")
    unclassified_hours: Number = _hours("of outage with no known cause")
    forced_derated_hours: Number = _hours("lost to forced deratings")
    maintenance_derated_hours: Number = _hours("lost to maintenance deratings")
    planned_derated_hours: Number = _hours("lost to planned deratings")
    unclassified_derated_hours: Number = _hours("lost to deratings with no known cause")
    service_to_date_hours: Number = _hours("in service until the month's end")
    window_from_hours: Number = _hours("in service before the fit window")
    seen_until: Number = number("The last time in the month at which it was observed.")
    month_end: Number = number("When the month ended in its time zone.")


class HistoryPiece(Versioned):
    """One row per run and month in which it ran: the run, cut at every month end."""

    class Config:
        name = "history_pieces"

    month: Ordinal = ordinal("The month.")
    run: Ordinal = ordinal("The run's number among its unit's.")
    service_before_hours: Number = _hours("that the unit served before the run")
    entry_hours: Number = number("The run's age when the piece began.", ge=0)
    running_hours: Number = number("Its age when the piece ended.", ge=0)
    failed: Flag = flag("Whether the piece ended in a failure.")
    age_known: Flag = flag("False for a run already under way when observation began.")
    after_failure: Flag = flag("Whether a forced outage ended the run before.")
    after_planned: Flag = flag("Whether a planned outage ended the run before.")


class _OfStop(Versioned):
    stop: Ordinal = ordinal("The stop's place in the order of all stops' starts.")
    kind: Ordinal = ordinal("Its state's number, and four more for a derating.")
    start: Number = number("Its start.")


class HistoryStop(_OfStop):
    """One row per outage and per derating, and one more for the month ends at which it was open."""

    class Config:
        name = "history_stops"

    month: Ordinal = ordinal("The month in which it was first observed.")
    entry_hours: Number = number("Its age when observation began, if it was under way then.")
    end: Number = number("Its end, or when it was last seen. It is infinite while it is open.")
    ended: Flag = flag("Whether it was seen to end.")
    depth: Number = number("The share of capacity lost.")
    cause: Ordinal = ordinal("A number for its component.")
    overlap_group: Ordinal = ordinal("Of deratings that share this number, the deepest counts.")
    notice_hours: Number = number("How long before its start it was booked.")


class HistoryEstimate(_OfStop):
    """One row per expected end that a source gave for a stop, in order of stop and time."""

    class Config:
        name = "history_estimates"

    known_at: Number = number("When it was given.")
    expected_end: Number = number("The end that was expected.")


class HistoryBooking(Versioned):
    """One row per version of a booking. Its times are on the plant's clock."""

    class Config:
        name = "history_bookings"

    kind: Ordinal = ordinal("Its state's number, and four more for a derating.")
    depth: Number = number("The share of capacity that it takes.")
    start: Number = number("Its start.")
    end: Number = number("Its end.")


class HistorySlip(Versioned):
    """One row per version of a booking whose work is done, with what came of it."""

    class Config:
        name = "history_slips"

    start: Number = number("Its start, as it was booked.")
    end: Number = number("Its end, as it was booked.")
    known_at: Number = number("When it was first booked so.")
    replaced_at: Number = number("When it was last booked so.")
    actual_start: Number = number("When the work began.")
    actual_end: Number = number("When the work ended.")


class HistoryLateReport(Versioned):
    """One row per stop that was reported after it began, and one more while its end was unknown."""

    class Config:
        name = "history_late_reports"

    start: Number = number("Its start.")
    heard_at: Number = number("When it was first reported.")
    end: Number = number("Its end. It is infinite while that is unknown.")
    depth: Number = number("The share of capacity lost.")


class HistoryLoss(Versioned):
    """One row per stretch in which a unit lacked capacity at the start of an hour."""

    class Config:
        name = "history_losses"

    first_hour: Ordinal = ordinal("The first such hour, counted from 1970.")
    end_hour: Ordinal = ordinal("The first hour after the stretch.")
    lost: Number = number("The share of capacity lost.")
    forced_outage: Number = number("1 if it was on full forced outage, and otherwise 0.")
    planned: Number = number("The part of that share which was planned.")


class OpenStop(Schema):
    """One row per stop that may be under way at as_of, with the record behind it."""

    class Config:
        name = "open_stops"

    stop: Ordinal = ordinal("The stop's number in history_stops.")
    later_end: Number = number("An end after now that its record gives.", nullable=True)
    is_actual: Flag = flag("Whether that end is a fact, and no estimate.")
    component: Text = text("The equipment concerned.", nullable=True)
    source_file: Text = text("The extract of its first event.", nullable=True)
    source_row: Count = count("Line or row in that extract.")


class VersionSpan(Schema):
    """One row per span of month ends that knew a unit alike, for units with late news."""

    class Config:
        name = "version_spans"

    unit: Text = text("The unit.")
    version: Count = count("Its id in the earlier_ tables. It is 0 for the unit of today.", ge=0)
    since: Ordinal = ordinal("The first month of the span.")
    until: Ordinal = ordinal("The first month after it.")


class YearAsKnownThen(Schema):
    """One row per year end, unit and year, where that year end knew the unit otherwise."""

    class Config:
        name = "years_as_known_then"

    origin_year: Count = count("The year at whose end it was known so.")
    unit: Text = text("The unit.")
    year: Count = count("The year. It is empty if the unit then had no whole year.", nullable=True)
    eaf_pct: Number = number("The year's EAF, as it was then.", nullable=True)
    age: Number = number("The unit's age in that year.", nullable=True)


class FittedNumber(Schema):
    """One row per number of the fitted outlook, which relmodels.outlook.SemiMarkovOutlook loads."""

    class Config:
        name = "outlook_fit"

    parameter: Text = text("The array that it is in, such as rate or depth.")
    layout: Text = text("That array's type and shape.")
    value: Number = number("The number. An empty array has one empty row.", nullable=True)
