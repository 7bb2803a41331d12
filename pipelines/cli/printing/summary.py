"""What a run tells its operator: the findings, where to look, and what was wrong."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.cli.printing.close import print_close
from pipelines.cli.printing.effects import print_warnings
from pipelines.cli.printing.terminal import located, print_table, say
from pipelines.core.inputs import Inputs
from pipelines.core.store.published import rows_of
from pipelines.core.text.wording import counted, day, figure, month, rough, share
from pipelines.publish.closing.figures import (
    RARE_LOSS,
    Close,
    bad_month,
    create_figures,
    is_usually_clean,
)
from pipelines.publish.closing.folder import files_of_close
from pipelines.publish.completion import closing_outcome
from pipelines.publish.headlines import create_scores, gain, grounds
from pipelines.publish.summaries import last_day_on_record

_SHOWN = 5
_NEXT_STEP = (
    "No unit has a record yet, so nothing is forecast. Next, add a log of outages and deratings:\n"
    "  relmodels add PATH --home {home}\n"
    "{templates} has a sample: events.csv. Four years of availability, as in performance.csv, "
    "give a forecast of EAF alone."
)
_HAS_RECORDS = """
select exists (from availability_monthly) or exists (from events) or exists (from performance)
    or exists (from test_stages) or exists (from forecast_element) or exists (from life_cycles)
    or exists (from life_tables)
"""


def print_findings(db: DuckDBPyConnection, inputs: Inputs, notes: list[str]) -> None:
    home, as_of = inputs.home, inputs.as_of
    if (last_day := last_day_on_record(db, as_of)) < as_of:
        say(f"Its records end on {day(last_day)}, and the forecasts start from there.")
    close = create_figures(db, as_of)
    print_close(db, close)
    units = rows_of(
        db,
        """from unit_summary left join next_month using (unit)
        where as_of = ? and next_month_eaf_pct is not null
        order by next_loss desc, next_month_forced_hours desc, unit""",
        as_of,
    )
    forecast = [unit for unit in units if unit["next_month_forced_hours"] is not None]
    if units:
        _print_down([unit for unit in units if unit["down_since"]])
    if forecast:
        _print_losses(forecast, close)
        _print_record(db, as_of)
    if unmade := units[len(forecast) :]:
        count = counted(len(unmade), "unit")
        notes = [f"No outage forecast for {count}: {unmade[0]['note']}", *notes]
    if not db.execute(_HAS_RECORDS).fetchall()[0][0]:
        notes = [_NEXT_STEP.format(home=home.root, templates=home.root / "templates")]
    say("\n".join(["", *notes, ""]) if notes else "")
    _print_places(inputs, bool(rows_of(db, "from vintages where latest and as_of = ?", as_of)))


def _print_places(inputs: Inputs, is_latest: bool) -> None:
    """The report and the plots show the latest vintage, so a past one has only its close."""
    home, outcome = inputs.home, closing_outcome(inputs)
    report, workbook = files_of_close(home, inputs.month)
    if outcome == "open":
        say(f"Close    none, since the records do not reach the end of {month(inputs.as_of)}")
    else:
        say(f"Close    {workbook}")
    if is_latest or outcome != "open":
        say(f"Report   {home.report / 'index.html' if is_latest else report}")
    if outcome == "kept":
        say("         Both are kept as they went out, since a later month is published.")
        say(f"         To write them again: relmodels run --as-of {inputs.month} --reclose")
    say(f"Tables   {home.database}")
    if is_latest:
        say(f"Plots    {home.plots}")
    say(f"Lineage  relmodels ui --home {home.root}")


def _print_down(down: list[dict[str, Any]]) -> None:
    megawatts = sum(unit["capacity_mw"] or 0 for unit in down)
    size = f", {figure(megawatts)} MW" if megawatts else ""
    forced = sum(unit["state"] == "forced" for unit in down)
    cause = f", {forced:,} on forced outage" if forced else ""
    say(f"\nDown now: {counted(len(down), 'unit')}{size}{cause}." if down else "\nNo unit is down.")


def _print_losses(units: list[dict[str, Any]], close: Close) -> None:
    measure = units[0]["next_measure"]
    ranked = [unit for unit in units if unit["next_loss"] is not None or not measure]
    say(
        f"\nExpected to lose most to forced outages and deratings in "
        f"{month(close.as_of + timedelta(days=1))}, of {counted(len(ranked), 'unit')}:\n"
    )
    names = ["unit", "fleet", "state now", "hours", "chance of a failure"]
    names[4:4] = [close.heading(measure, str.lower), "1 month in 10 over"] if measure else []
    rows = [
        [
            *(unit[name] for name in ("unit", "fleet", "state")),
            figure(unit["next_month_forced_hours"]),
            *((rough(unit["next_loss"]), bad_month(unit)) if measure else ()),
            share(unit["next_month_failure_probability"]),
        ]
        for unit in ranked[:_SHOWN]
    ]
    print_table(names, rows, numbers_from=3)
    if any(map(is_usually_clean, ranked[:_SHOWN])):
        say(RARE_LOSS)


def _print_record(db: DuckDBPyConnection, as_of: date) -> None:
    """The backtests are those of the latest vintage alone."""
    if rows_of(db, "from vintages where latest and as_of = ?", as_of):
        create_scores(db)
        for score in rows_of(db, "from headline_scores where target = 'forced_loss'"):
            say(f"\nIn backtests: {gain(score)} {grounds(score)}.")


def print_problems(
    db: DuckDBPyConnection, tell: Callable[[str], None], is_published: bool = True
) -> bool:
    """Print the warnings and the quarantine, and tell whether a whole file or sheet is in it."""
    if db.execute("from warnings limit 1").fetchall():
        tell("\nWarnings, in the table warnings:")
        print_warnings(db, tell, "warnings", shown=1)
    rejected = rows_of(
        db,
        """select *, count(*) over () as total from quarantine where source_row is not null
        order by source_file desc, source_row limit ?""",
        _SHOWN,
    )
    if rejected:
        where = "in the table quarantine" if is_published else "of the inbox as it is now"
        tell(f"\n{counted(rejected[0]['total'], 'row')} quarantined, {where}:")
    for row in rejected:
        tell(
            "  "
            + located(row["source_file"], row["source_sheet"], row["source_row"], row["reason"])
        )
    if rejected and (more := rejected[0]["total"] - len(rejected)):
        tell(f"  and {more:,} more.")
    files = rows_of(
        db,
        """select source_file, source_sheet, reason from quarantine where source_row is null
        union all
        select source_file, null, 'every row of it is quarantined.' from deliveries
        where status = 'quarantined' and rows_quarantined > 0 order by 1""",
    )
    if files:
        tell(
            f"\nQUARANTINED: {counted(len(files), 'file')} could not be read. "
            "The rest is published."
        )
    for row in files:
        tell("  " + located(row["source_file"], row["source_sheet"], None, row["reason"]))
    return bool(files)
