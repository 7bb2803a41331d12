"""Warnings in the terminal: grouped by kind, with what each kind does to the figures."""

from collections.abc import Callable

from duckdb import DuckDBPyConnection

from pipelines.cli.printing.terminal import located
from pipelines.core.store.published import rows_of
from pipelines.core.text.wording import counted

EFFECTS = {
    "ambiguous_target": "These targets are not used.",
    "before_commissioning": "Time before commissioning or after retirement is in no figure.",
    "booking_after_retirement": "The bookings are listed, but a retired unit loses no hours.",
    "booking_overlap": "Both bookings are listed, so one of them may be out of date.",
    "booking_unknown_unit": "The bookings are listed, but their units get no forecast.",
    "capacity_changed": "If it changed, earlier deratings are measured against the wrong capacity.",
    "clock_change": "These times may be an hour off.",
    "coarse_date": "Ages and periods count from the first day of the month or year.",
    "decimal_mark": "If the point groups thousands, these numbers are 1,000 times too small.",
    "demand_above_capacity": "It is assessed as it stands, so those hours count as lost.",
    "demand_gap": "Up to three hours are bridged. A longer gap takes another year, or has no risk.",
    "demand_in_gw": "It is assessed as it stands, so the risk may be far too low.",
    "demand_in_kw": "It is assessed as it stands, so the risk may be far too high.",
    "doubled_hour": "Each such time counts once.",
    "doubtful_correction": "The earlier events are not counted, so hours may be missing.",
    "doubtful_duration": "The events may be counted as far longer than they were.",
    "doubtful_year": "If a year is mistyped, the event and the months up to it count wrongly.",
    "doubtful_zone": "If the zone is another, these events are counted at the wrong hours.",
    "duration_differs": "If the duration is the right one, the hours are wrong.",
    "early_observed_from": "That time counts as service, so availability may be too high.",
    "early_stop": "If rows are missing, the month's availability is too high.",
    "encoding": "Names and causes may be garbled. The hours do not depend on them.",
    "far_future": "If a year is mistyped, the event is counted in the wrong time or not at all.",
    "huge_capacity": "If these are kW, the MWh and the fleet's weights are 1,000 times too large.",
    "ignored_column": "If the column holds a derating, a time or a zone, the hours are wrong.",
    "ignored_sheet": "Nothing on these sheets is counted.",
    "ignored_table": "Nothing in these tables is counted.",
    "inclusive_end": "Each event may be an interval short, and one outage may be several failures.",
    "incomplete_life_cycle": "These scenarios get no curve.",
    "long_event": "If a year or a duration is wrong, availability is far too low.",
    "long_silence": "That time is in no figure, neither as service nor as outage.",
    "missing_month": "That time is in no figure, unless count_silence_as_service is set.",
    "missing_price": "That lost output has no cost, and totals of cost leave those units out.",
    "namesakes": "Each code is a unit with figures of its own.",
    "nested_rows": "An event with steps counts at its one stated size throughout.",
    "no_derated_hours": "If the units had deratings, their EAF is too high.",
    "no_duration": "These events cost no hours, though a forced one is a failure.",
    "no_primary_cause": "The component may be wrong, and so may XEFORd.",
    "not_a_record": "These lines are not counted.",
    "not_yet_commissioned": "They are in none of the forecasts of losses.",
    "old_open_event": "They count until as_of, so a missing end makes availability too low.",
    "percent_scale": "If these are fractions, they are 100 times too small.",
    "plant_notice": "The loss counts once, for the unit.",
    "recurring_rows": "The nights between are counted too, so the hours lost may be too many.",
    "request_unknown_unit": "These requests are not placed.",
    "same_instant": "In the other order, the unit would be in another state until its next row.",
    "shallow_derating": "These deratings cost nothing, so availability may be too high.",
    "shared_name": "The plants' events are merged into one unit's figures.",
    "similar_name": "If the names are one unit, its service is counted twice.",
    "small_month": "If records are missing, the month's availability is too high.",
    "stopped_reporting": "A feed's unit gets no forecast, and a log's counts as in service.",
    "stray_row": "The months between these rows and the others are in no figure.",
    "swapped_date": "These events may be counted in the wrong month.",
    "unfinished_month": "The month's figures are partial, and will change.",
    "unknown_capacity": "Their deratings cost nothing, so availability is too high until a units "
    "extract gives capacity_mw.",
    "unknown_derating": "They count as full outages, and a forced one as a failure.",
    "unknown_output": "Their lost output is not known, so they are in no ranking and no budget.",
    "unknown_price": "These prices are not used.",
    "unknown_section": "These load modes are not used.",
    "unknown_state": "That time is in no figure until the row is mended.",
    "unknown_status": "These events count. If they never happened, availability is too low.",
    "unknown_target": "These targets are not used.",
    "unknown_unit": "These sections do not age.",
    "unknown_utility": "These rows count for none of the utilities' units.",
    "unread_capacity_factor": "These units count as if the register gave none.",
    "unread_estimate": "The events count, with no expected end.",
    "unread_issue_time": "An older message may stand in place of a newer one.",
    "unregistered_unit": "Their hours count, with no fleet or capacity from a register.",
    "unverified_profile": "The figures are right only if the codes mean what the profile says.",
    "unweighted_unit": "Their hours are in the fleet's totals, but not in its indices.",
    "zero_derating": "These rows cost nothing. If they are outages, availability is too high.",
}


def print_warnings(
    db: DuckDBPyConnection, tell: Callable[[str], None], table: str, shown: int
) -> None:
    """Gives each kind of warning in `table`, with its first few."""
    warnings = rows_of(
        db,
        f"""select *, count(*) over (partition by kind) as total, row_number() over (
            partition by kind order by source_file desc, source_sheet, source_row, unit, message
        ) as place from {table} qualify place <= ? order by kind, place""",
        shown,
    )
    for row in warnings:
        kind, total = row["kind"], row["total"]
        if row["place"] == 1:
            times = f", {total:,} times" if total > 1 else ""
            tell(f"Warning ({kind}{times}): {EFFECTS.get(kind, '')}".strip())
        place = (row["source_file"], row["source_sheet"], row["source_row"])
        tell("  " + located(*place, row["message"]))
        if row["place"] == shown < total:
            tell(f"  and {counted(total - shown, 'more warning')} of this kind.")
