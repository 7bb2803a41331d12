"""Units, their current events, and what those make of their time."""

from schemas.base import (
    Count,
    Date,
    Flag,
    Instant,
    Number,
    Schema,
    Sourced,
    Text,
    count,
    date,
    flag,
    fraction,
    instant,
    number,
    percent,
    text,
)
from schemas.extracts import OUTAGE_STATES, STATES


class Unit(Schema):
    """One row per unit that exists at the latest as_of."""

    class Config:
        name = "units"
        unique = ["unit"]

    unit: Text = text("The unit's name, as its register spells it, or else most of its records.")
    fleet: Text = text('The group of like units that it is pooled with, or "unassigned".')
    plant: Text = text("The plant that it stands in.", nullable=True)
    capacity_mw: Number = number("Capacity at as_of, if an extract gives it.", gt=0, nullable=True)
    dependable_mw: Number = number("Capacity less seasonal limits, if given.", gt=0, nullable=True)
    commissioned: Date = date("First day of commercial operation.", nullable=True)
    observed_from: Date = date("Day from which its events are complete, if stated.", nullable=True)
    retired: Date = date("First day on which it no longer exists.", nullable=True)
    variable: Flag = flag(
        "Whether it runs as wind or sun allow: as its register says, or else by its fuel or fleet."
    )
    capacity_factor: Number = fraction(
        "Its mean output as a share of its capacity, if its register gives that.", nullable=True
    )
    assumed_eford_pct: Number = percent(
        "The EFORd that its register assumes until it has a record.", nullable=True
    )
    timezone: Text = text("The zone whose months its hours are counted in.")
    first_heard: Date = date("The first as_of at which it exists.")
    registered: Flag = flag("Whether a units extract lists it.")
    feed: Text = text("The source system of its newest record.")
    unit_key: Text = text("The name without case and spaces. It is the same in every vintage.")
    source_file: Text = text("The extract that last described it, or first named it.")
    source_row: Count = count("Line or row in that extract.")


class Capacity(Schema):
    """One row per stretch of one capacity, for each unit whose register gives a change."""

    class Config:
        name = "capacities"

    unit: Text = text("The unit.")
    unit_key: Text = text("The name without case and spaces.")
    valid_from: Date = date("The first day.")
    valid_until: Date = date("The day after the last.")
    opens: Instant = instant("The first instant, in UTC.")
    closes: Instant = instant("The first instant after it, in UTC.")
    capacity_mw: Number = number("Capacity.", gt=0, nullable=True)
    dependable_mw: Number = number("Capacity less seasonal limits, if given.", gt=0, nullable=True)


class Event(Sourced):
    """One row per current event, as known at the latest as_of."""

    class Config:
        name = "events"

    unit: Text = text("The unit.")
    start: Instant = instant("Start, in UTC.")
    end: Instant = instant("End, in UTC. Empty for an event still open at as_of.", nullable=True)
    state: Text = text("The state that it puts the unit in, or the kind of derating.", isin=STATES)
    event_id: Text = text("The source's identifier.", nullable=True)
    outage: Flag = flag(
        "Whether it takes the unit out of service. Else it is a derating, or neither."
    )
    derate_mw: Number = number("Capacity lost by a derating, where known.", ge=0, nullable=True)
    lost_fraction: Number = fraction(
        "Share of capacity lost: 1 for an outage, less for a derating. Empty for a derating of a "
        "unit with no capacity.",
        nullable=True,
    )
    component: Text = text("The equipment concerned.", nullable=True)
    cause: Text = text("Cause code or free text.", nullable=True)
    outside_control: Flag = flag("Whether the cause was outside the plant's control.")
    derating_group: Text = text(
        "A unit's deratings of one group do not add up: the deepest counts.", nullable=True
    )
    dominant: Flag = flag("Whether it is a derating that shadows the unit's others.")
    failed_start: Flag = flag("Whether it is a failed start, if its code says.", nullable=True)
    expected_end: Instant = instant(
        "The source's newest estimate of the end, as known at as_of, in UTC.", nullable=True
    )
    later_end: Instant = instant(
        "An end after as_of that a delivery up to that month already gives, in UTC.", nullable=True
    )
    known_at: Instant = instant(
        "When the event first became known as it stands here, in UTC. The time rules say how that "
        "is found. It is empty only in a file that an older release wrote last.",
        nullable=True,
    )


class SupersededEvent(Sourced):
    """One row per record that a later one changed or withdrew."""

    class Config:
        name = "superseded_events"

    unit: Text = text("The unit.")
    start: Instant = instant("Start as it was delivered, in UTC.")
    end: Instant = instant("End as it was delivered, in UTC.", nullable=True)
    state: Text = text("State as it was delivered.", nullable=True)
    event_id: Text = text("The source's identifier.", nullable=True)
    superseded_by_file: Text = text("The extract that now speaks for the event.")
    superseded_by_row: Count = count("Line or row in that extract.")


class Coverage(Schema):
    """One row per stretch of time in which a source watched a unit."""

    class Config:
        name = "coverage"

    unit: Text = text("The unit.")
    start: Instant = instant("Start, in UTC.")
    end: Instant = instant("End, in UTC.")
    from_new: Flag = flag("Whether the stretch begins with the unit's commissioning.")
    causes_known: Flag = flag("Whether the source tells forced outages from others.")
    join_seconds: Count = count("Rows at most this far apart have no service between them.")


class EarlierCoverage(Coverage):
    """The same for a unit as past month ends knew it, where they judged a silence otherwise."""

    class Config:
        name = "earlier_coverage"

    version: Count = count("A number for that view of the unit.", ge=1)


class EarlierVersion(Schema):
    """One row per unit and month end that knew its events or its silences otherwise than today."""

    class Config:
        name = "earlier_versions"

    version: Count = count("Its number in earlier_coverage, or its name in earlier_events.", ge=1)
    unit: Text = text("The unit.")
    month: Date = date("First day of the month.")


class Unobserved(Schema):
    """One row per stretch that a log does not report on, for a unit or for all of its units."""

    class Config:
        name = "unobserved"

    kind: Text = text("missing_month, long_silence or unknown_state.")
    feed: Text = text("The source system.")
    unit: Text = text("The unit. Empty for a missing month.", nullable=True)
    start: Instant = instant("Start, in UTC. For a missing month, in local time.")
    end: Instant = instant("End, likewise.")
    source_file: Text = text("The extract of a quarantined change of state.", nullable=True)
    source_row: Count = count("Line or row in that extract.", nullable=True)


class Segment(Schema):
    """One row per stretch of observed time within a month in which nothing changes."""

    class Config:
        name = "timeline"

    unit: Text = text("The unit.")
    month: Date = date("First day of the month.")
    start: Instant = instant("Start, in UTC.")
    end: Instant = instant("End, in UTC.")
    state: Text = text("The unit's state.", isin=STATES)
    previous_state: Text = text(
        'The state before: "new" at commissioning, and empty after unobserved time.', nullable=True
    )
    failure: Flag = flag("Whether it begins with a failure.")
    causes_known: Flag = flag("Whether the source tells forced outages from others.")
    forced_derating: Number = fraction("Share of capacity lost.")
    maintenance_derating: Number = fraction("Share lost.")
    planned_derating: Number = fraction("Share lost.")
    unclassified_derating: Number = fraction("Share lost.")
    reported_state: Text = text("The state, with excluded outages as outages.", isin=STATES)
    forced_began: Flag = flag("Whether reported_state turns to forced.")
    failed_start: Flag = flag("Whether it begins with a failed start.")
    outside_control: Flag = flag("Whether it is an outage outside the plant's control.")
    outside_derating: Number = fraction("The part of forced_derating that is outside its control.")
    component: Text = text("The equipment behind an outage.", nullable=True)
    cause: Text = text("Its cause.", nullable=True)
    source_file: Text = text("The extract behind an outage.", nullable=True)
    source_row: Count = count("Line or row in that extract.", nullable=True)


class Run(Schema):
    """One row per run: the time from one outage to the next, on the running clock."""

    class Config:
        name = "runs"
        unique = ["unit", "start"]

    unit: Text = text("The unit.")
    start: Instant = instant("Start, in UTC.")
    end: Instant = instant("End, in UTC.")
    service_hours: Number = number("Its length.", ge=0)
    service_before_hours: Number = number("The unit's observed service before it began.", ge=0)
    entry_hours: Number = number(
        "Its age when the fit window began. Empty if it is outside the window, or tells nothing.",
        ge=0,
        nullable=True,
    )
    age_known: Flag = flag("False for a run already under way when observation began.")
    causes_known: Flag = flag("Whether the source tells forced outages from others.")
    failed: Flag = flag("Whether a failure ended it. Else it is censored.")
    ended_by: Text = text(
        "The state that ended it. Empty if observation ended first.", isin=STATES, nullable=True
    )
    component: Text = text("The equipment that ended it.", nullable=True)
    source_file: Text = text("The extract of the event that ended it.", nullable=True)
    source_row: Count = count("Line or row in that extract.", nullable=True)


class Outage(Schema):
    """One row per unbroken stay in one outage state, however many events report it."""

    class Config:
        name = "outages"
        unique = ["unit", "start"]

    unit: Text = text("The unit.")
    start: Instant = instant("Start, in UTC.")
    end: Instant = instant("End, or the end of observation, in UTC. See ended_at and open.")
    state: Text = text("The outage state.", isin=OUTAGE_STATES)
    hours: Number = number("Its length.", ge=0)
    service_before_hours: Number = number("The unit's observed service before it began.", ge=0)
    failure: Flag = flag("Whether it began with a failure.")
    restored: Flag = flag("Whether it was seen to end in service or reserve.")
    overhaul: Flag = flag("Whether it is planned, and longer than the setting overhaul_hours.")
    component: Text = text("The equipment of its first event.", nullable=True)
    source_file: Text = text("The extract of its first event.")
    source_row: Count = count("Line or row in that extract.")
    open: Flag = flag(
        "Whether it is still under way at the latest as_of, so that end and hours are not final."
    )
    ended_at: Instant = instant(
        "Its real end, in UTC. Empty if it is open, or if observation stopped before it did.",
        nullable=True,
    )


class MonthEnd(Schema):
    """One row per unit and observed month: where the unit stood when the month closed."""

    class Config:
        name = "month_ends"
        unique = ["unit", "month"]

    unit: Text = text("The unit.")
    month: Date = date("First day of the month.")
    closed_at: Instant = instant("Its last observed instant in the month, in UTC.")
    state: Text = text("The state then.", isin=STATES)
    active: Flag = flag("Whether it was still reported, and neither inactive nor retired.")
    causes_known: Flag = flag("Whether the source then told forced outages from others.")
    service_to_date_hours: Number = number("Its observed service until then.", ge=0)
    window_from_hours: Number = number("Its observed service before the fit window.", ge=0)
