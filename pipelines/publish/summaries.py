"""A unit in a few sentences, as the report and `relmodels explain` open."""

from collections.abc import Iterator, Mapping
from datetime import UTC, date, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from duckdb import DuckDBPyConnection

from pipelines.core.store.published import rows_of
from pipelines.core.text.wording import counted, day, month, rough, share
from pipelines.core.zones import define_zones
from pipelines.publish.closing.figures import BASES, Close, create_figures, is_usually_clean

Row = Mapping[str, Any]


def create_summaries(db: DuckDBPyConnection) -> Close:
    """Makes the view `summaries`, whose rows `paragraphs` takes, and those of the latest close."""
    close = create_figures(db)
    define_zones(db)
    ((as_of,),) = db.execute("select max(as_of) from vintages where latest").fetchall()
    db.execute("set variable last_day = ?", [last_day_on_record(db, as_of)])
    db.execute(Path(__file__).with_name("summaries.sql").read_text(encoding="utf-8"))
    return close


def last_day_on_record(db: DuckDBPyConnection, as_of: date) -> date:
    """Gives the last day that a vintage's records reach, at the plants."""
    (vintage,) = rows_of(db, "from vintages where as_of = ?", as_of)
    if vintage.get("now") is None:
        return as_of
    instant = (vintage["now"] - timedelta(seconds=1)).replace(tzinfo=UTC)
    zones = db.execute("select distinct timezone from units").fetchall()
    return min([as_of, *(instant.astimezone(ZoneInfo(zone)).date() for (zone,) in zones)])


def paragraphs(unit: Row, close: Close) -> list[str]:
    texts = map(" ".join, (_now(unit), _next_month(unit, close), _ahead(unit), _past(unit)))
    return [text for text in texts if text]


def _now(unit: Row) -> Iterator[str]:
    if unit["down_since"]:
        cause = f" ({unit['down_for']})" if unit["down_for"] else ""
        yield f"It has been on {unit['state']} outage since {day(unit['down_since'])}{cause}."
        yield (
            f"It is as likely as not to be back by {day(unit['back_median'])}, "
            f"and nine times in ten by {day(unit['back_p90'])}."
        )
        if unit["expected_end"]:
            yield f"Its operator's latest estimate is {day(unit['expected_end'])}."
    elif unit["state"]:
        lost = unit["derated_pct"] / 100
        derated = f", and deratings take {share(lost)} of its capacity" if lost else ""
        yield f"It is in {unit['state']}{derated}."
    if unit["alert"]:
        yield "Alert: it has lately failed more often than was forecast."
    if unit["note"]:
        yield unit["note"]


def _next_month(unit: Row, close: Close) -> Iterator[str]:
    coming, hours = month(unit["next_month"]), unit["next_month_forced_hours"]
    if hours is None:
        if unit["next_month_eaf_pct"] is not None:
            yield f"In {coming}, expect an availability (EAF) of {unit['next_month_eaf_pct']:.1f}%."
        return
    lost = _amount(unit["next_month_forced_mwh"], hours)
    yield f"In {coming}, expect it to lose {lost} to forced outages and deratings."
    yield from _worth(unit, close)
    if (change := unit["change_hours"]) is not None and abs(change) >= max(0.05 * hours, 0.5):
        yield (
            f"The forecast is {_amount(unit['change_mwh'], change)} "
            f"{'higher' if change > 0 else 'lower'} than it was for {unit['as_of']:%B}."
        )
        yield unit["change_reason"]
    if unit["next_month_failure_probability"] is not None:
        chance = share(unit["next_month_failure_probability"])
        yield f"The chance that it fails in {unit['next_month']:%B} is {chance}."


def _worth(unit: Row, close: Close) -> Iterator[str]:
    """Tells what the coming month's loss is in output and money, and how bad the month may be."""
    measure, output = unit["next_measure"], unit["next_output_mwh"]
    if output is not None:
        money = f", worth {close.amount(unit['next_loss'], measure)}" if measure == "cost" else ""
        yield f"By its {BASES[unit['output_basis']]}, that is {rough(output)} MWh of output{money}."
    elif unit["variable"] and unit["capacity_mw"]:
        yield "That is capacity. It runs as wind or sun allow, and its output is not known."
    if is_usually_clean(unit):
        rare = close.amount(unit["next_rare_loss"], measure)
        yield f"It loses nothing, nine months in ten. A month with a loss averages {rare}."
    elif unit["next_p90"]:
        yield f"One such month in ten costs over {close.amount(unit['next_p90'], measure)}."


def _ahead(unit: Row) -> Iterator[str]:
    if unit["ahead_eaf_pct"] is not None:
        failures = unit["ahead_failures"]
        count = "" if failures is None else f" and {failures:.1f} failures"
        yield f"Over the next twelve months, expect an EAF of {unit['ahead_eaf_pct']:.1f}%{count}."
    elif unit["eaf_year"]:
        yield f"For {unit['eaf_year']}, expect an EAF of {unit['year_eaf_pct']:.1f}%."
    if unit["booked_start"]:
        until = f" to {day(unit['booked_end'])}" if unit["booked_end"] else ", with no end given"
        yield f"Its next outage is booked from {day(unit['booked_start'])}{until}."


def _past(unit: Row) -> Iterator[str]:
    if unit["past_eaf_pct"] is None:
        return
    observed = timedelta(hours=unit["past_hours"]).days
    span = "twelve months" if observed >= 360 else f"{counted(observed, 'day')} on record"
    yield f"In the last {span} its EAF was {unit['past_eaf_pct']:.1f}%."
    if unit["peers"] > 1:
        yield (
            f"Its fleet's was {unit['fleet_eaf_pct']:.1f}%, "
            f"and it ranks {unit['eaf_rank']:,} of {unit['peers']:,}."
        )
    if unit["costliest_component"]:
        cost = unit["costliest_component_mwh"]
        cost = "" if cost is None else f", at {rough(cost)} MWh"
        yield f"Its costliest component was {unit['costliest_component']}{cost}."


def _amount(mwh: float | None, hours: float) -> str:
    return f"{rough(abs(hours))} hours" if mwh is None else f"{rough(abs(mwh))} MWh"
