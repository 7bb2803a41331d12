"""What sources say of time to come: bookings, and estimates of when an event will end."""

from schemas.base import Instant, Number, Schema, Sourced, Text, fraction, instant, number, text


class _Booked(Schema):
    unit: Text = text("The unit. A warning says so if it is not in the table units.")
    start: Instant = instant("Start, in UTC.")
    end: Instant = instant(
        "End, else the expected end, in UTC. Empty without either.", nullable=True
    )
    state: Text = text("planned or maintenance.", isin=("planned", "maintenance"))
    derate_mw: Number = number("Capacity lost by a derating, where known.", ge=0, nullable=True)
    lost_fraction: Number = fraction(
        "Share of capacity lost: 1 for an outage. Empty for a derating of a unit with no capacity.",
        nullable=True,
    )
    event_id: Text = text("The source's identifier.", nullable=True)


class Booking(Sourced, _Booked):
    """One row per planned or maintenance event that is to start after the latest as_of."""

    class Config:
        name = "bookings"

    known_at: Instant = instant(
        "When it became known, in UTC: its snapshot's time, the time at which it was issued, or "
        "else the end of its delivery's month."
    )


class BookingVersion(_Booked):
    """One row per booking as one delivery gave it, and for how long that was the last word."""

    class Config:
        name = "booking_history"

    known_from: Instant = instant("When it became known, in UTC.")
    known_until: Instant = instant("Likewise, of what replaced it by as_of.", nullable=True)


class ExpectedEnd(Schema):
    """One row each time that a delivery gave or changed its estimate of an event's end."""

    class Config:
        name = "expected_ends"

    unit: Text = text("The unit.")
    start: Instant = instant("The event's start, in UTC.")
    state: Text = text("Its state.")
    known_at: Instant = instant("When it became known, in UTC.")
    expected_end: Instant = instant("The estimate, in UTC.")


class LateReport(Schema):
    """One row per outage or derating that had begun before it was first reported."""

    class Config:
        name = "late_reports"

    unit: Text = text("The unit.")
    start: Instant = instant("Its start, in UTC.")
    heard_at: Instant = instant("When it was first reported, in UTC.")
    end: Instant = instant("Its end, in UTC.", nullable=True)
    end_known_at: Instant = instant("When that end was reported, in UTC.")
    lost_fraction: Number = fraction("Share of capacity lost, as it was first reported.")
