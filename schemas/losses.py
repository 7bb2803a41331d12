"""Lost energy: where it went, why its forecast changed, and each unit at a glance."""

from schemas.base import (
    Count,
    Date,
    Flag,
    Instant,
    Number,
    Schema,
    Text,
    Vintage,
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

REASONS = ("record", "bookings", "derating", "outage", "model", "calendar")


class Loss(Schema):
    """One row per unit, month, state and component, for outages and for deratings.

    A unit's rows of a month add up to what its EAF in availability_monthly says was lost.
    Deratings of one state that overlap share its loss in proportion to their sizes.
    """

    class Config:
        name = "losses"

    unit: Text = text("The unit.")
    month: Date = date("First day of the month.")
    state: Text = text(
        "The kind of outage or derating, or seasonal for dependable_mw below capacity_mw.",
        isin=(*OUTAGE_STATES, "seasonal"),
    )
    component: Text = text("The equipment concerned. Empty if none is named.", nullable=True)
    outage: Flag = flag("True for outages, and false for deratings.")
    events: Count = count(
        "How many began to cost capacity in the month. One that lasts longer is counted once.",
        ge=0,
    )
    equivalent_hours: Number = number("Hours times the share of capacity lost.", ge=0)
    mwh: Number = number(
        "Capacity times equivalent_hours. Empty without a capacity.", ge=0, nullable=True
    )


class ComponentLoss(Schema):
    """One row per unit, component and year in which that component took some of its capacity."""

    class Config:
        name = "component_losses"

    unit: Text = text("The unit.")
    component: Text = text("The equipment concerned.")
    year: Count = count("The calendar year.")
    lost: Number = number("The equivalent hours that it took.", ge=0)
    outage_count: Count = count("The outages by which it stopped the unit.", ge=0)


class LossParts(Schema):
    """One row per unit and rival for forced_loss: the share of the coming month lost by force.

    Each with_ column is that share, knowing the thing named and all that are named before it.
    """

    class Config:
        name = "loss_parts"

    unit: Text = text("The unit. It is active, and its causes are known.")
    model: Text = text("The rival.")
    with_record: Number = number("As if nothing were booked or under way.")
    with_bookings: Number = number("With its bookings.")
    with_derating: Number = number("With its deratings under way.")
    with_outage: Number = number("With its outage under way, which is the whole forecast.")
    outage: Text = text('The state of that outage, or "none".')
    derated: Flag = flag("Whether a derating is under way.")
    booked: Number = number("The share of the month that is booked.")


class ForecastChange(Vintage):
    """One row per unit and reason why the coming month's forced loss differs from a month before.

    A unit's rows add up to its change. The earlier forecast was of the month that has just ended.
    It is made again as the backtest makes it, so it exists whether or not that vintage was
    published. It differs from a published one if the past was corrected since, or if that one took
    an end after its as_of as the expected end. A unit without both forecasts has no rows.
    """

    class Config:
        name = "forecast_changes"
        unique = ["as_of", "unit", "reason"]

    unit: Text = text("The unit.")
    reason: Text = text(
        "What changed: the record of the unit and its fleet, its bookings, a derating or an outage "
        "under way, its fleet's model, or the calendar. The first four are taken in this order, "
        "each given those before it. A reason of under three minutes is counted with the record.",
        isin=REASONS,
    )
    explanation: Text = text("The reason in plain words.")
    change_hours: Number = number("This reason's part of forecast_hours less previous_hours.")
    change_mwh: Number = number("The same in MWh. Empty without a capacity.", nullable=True)
    share: Number = number(
        "Its share of the change: negative if it pulled the other way. Empty with no change.",
        nullable=True,
    )
    previous_hours: Number = number("The unit's forced and forced derated hours, as forecast then.")
    forecast_hours: Number = number("The same as forecast now, in forecast_availability.", ge=0)
    previous_mwh: Number = number("previous_hours times today's capacity.", nullable=True)
    forecast_mwh: Number = number("forecast_hours times it.", ge=0, nullable=True)


def _figure(description: str, source: str) -> Number:
    return number(description, nullable=True)


def _percent(description: str, source: str) -> Number:
    return percent(description, nullable=True)


_AHEAD, _PAST = "forecast_availability", "availability_monthly"


class UnitSummary(Vintage):
    """One row per unit: its state, its forecasts, and its last year against its fleet's.

    "Ahead" is the twelve months after as_of, and "past" the twelve up to it. Forced losses include
    forced deratings. A figure is empty if the table that it comes from has none; see note.
    """

    class Config:
        name = "unit_summary"
        unique = ["as_of", "unit"]

    unit: Text = text("The unit.")
    fleet: Text = text("Its fleet.")
    plant: Text = text("Its plant.", nullable=True)
    capacity_mw: Number = number("Its capacity.", gt=0, nullable=True)
    state: Text = text(
        "Its state at the end of as_of. Empty if it is not active.", isin=STATES, nullable=True
    )
    down_since: Instant = instant("Start of the outage under way, in UTC.", nullable=True)
    down_for: Text = text("That outage's component.", nullable=True)
    expected_end: Instant = instant("Its source's estimate of the end, in UTC.", nullable=True)
    back_median: Instant = instant("When it is as likely as not to be back, in UTC.", nullable=True)
    back_p90: Instant = instant("When it is back nine times in ten, in UTC.", nullable=True)
    derated_pct: Number = _percent(
        "Share of capacity that deratings took at the end of as_of. 0 while it is down.",
        "timeline.forced_derating timeline.planned_derating",
    )
    next_month_forced_hours: Number = _figure(
        "Equivalent hours of forced loss expected in the month after as_of.",
        f"{_AHEAD}.forced_hours {_AHEAD}.forced_derated_hours",
    )
    next_month_forced_mwh: Number = _figure("The same in MWh.", f"{_AHEAD}.forced_mwh")
    next_month_forced_mwh_p90: Number = _figure(
        "The loss that one such month in ten exceeds.", f"{_AHEAD}.forced_mwh_p90"
    )
    next_month_failure_probability: Number = fraction(
        "Chance of a failure in that month.", nullable=True
    )
    next_month_eaf_pct: Number = _percent("EAF expected in that month.", f"{_AHEAD}.eaf_pct")
    change_hours: Number = _figure(
        "How next_month_forced_hours changed since a month before.", "forecast_changes.change_hours"
    )
    change_mwh: Number = _figure("The same in MWh.", "forecast_changes.change_mwh")
    change_reason: Text = text("The largest reason for that change.", nullable=True)
    booked_start: Instant = instant("Start of its next booked outage, in UTC.", nullable=True)
    booked_end: Instant = instant("Its end, in UTC.", nullable=True)
    ahead_forced_mwh: Number = _figure("Forced loss expected ahead.", f"{_AHEAD}.forced_mwh")
    ahead_failures: Number = _figure("Failures expected ahead.", "forecast_outage_count.expected")
    ahead_eaf_pct: Number = _percent("EAF expected ahead.", f"{_AHEAD}.eaf_pct")
    ahead_eford_pct: Number = _percent("EFORd expected ahead.", "adequacy_units.eford_pct")
    eaf_year: Count = count("The first calendar year of its rows in forecast_eaf.", nullable=True)
    year_eaf_pct: Number = _percent("The selected forecast of that year.", "forecast_eaf.eaf_pct")
    past_hours: Number = _figure("Hours observed in the past year.", f"{_PAST}.period_hours")
    past_failures: Count = count("Failures in them.", ge=0, nullable=True)
    past_lost_mwh: Number = _figure("Energy lost in them, for any reason.", "losses.mwh")
    past_eaf_pct: Number = _percent("EAF in them.", f"{_PAST}.eaf_pct")
    past_forced_pct: Number = _percent(
        "Share of them that forced losses took.",
        f"{_PAST}.forced_hours {_PAST}.forced_derated_hours",
    )
    fleet_eaf_pct: Number = _percent(
        "past_eaf_pct of its fleet, weighted by capacity if every unit has one.", f"{_PAST}.eaf_pct"
    )
    fleet_forced_pct: Number = _percent(
        "past_forced_pct of its fleet, likewise.",
        f"{_PAST}.forced_hours {_PAST}.forced_derated_hours",
    )
    peers: Count = count(
        "Units of its fleet that have a past_eaf_pct, itself included.", ge=1, nullable=True
    )
    eaf_rank: Count = count("Its place among them by EAF. 1 is the best.", ge=1, nullable=True)
    forced_rank: Count = count("Its place by forced losses. 1 is the best.", ge=1, nullable=True)
    costliest_component: Text = text(
        "The named component that cost it most in the past year, apart from planned work.",
        nullable=True,
    )
    costliest_component_mwh: Number = _figure("What that cost.", "losses.mwh")
    alert: Flag = flag("Whether it is in the table alerts.")
    note: Text = text("Why a forecast is empty.", nullable=True)
