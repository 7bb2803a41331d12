"""`relmodels explain`: one unit in a few sentences, then its forecasts, models and sources."""

import textwrap
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.cli.printing.terminal import located, print_query_result, say
from pipelines.cli.unit_names import find_unit
from pipelines.core.home import Home
from pipelines.core.store.published import reading_home, rows_of
from pipelines.core.text.wording import counted, figure, share
from pipelines.publish.headlines import create_scores
from pipelines.publish.labels import TARGETS
from pipelines.publish.older_files import add_missing_tables
from pipelines.publish.summaries import create_summaries, paragraphs

_NEWEST_FILES = 12
_WIDTH = 100


def explain_unit(home: Home, name: str, every_file: bool, with_parameters: bool) -> None:
    with reading_home(home) as db:
        add_missing_tables(db)
        close = create_summaries(db)
        create_scores(db)
        unit = find_unit(db, name)
        db.execute("create temp table subject as from units where unit = ?", [unit["unit"]])
        db.execute(Path(__file__).with_suffix(".sql").read_text(encoding="utf-8"))
        (summary,) = rows_of(db, "from summaries semi join subject using (unit)")
        capacity = f", {unit['capacity_mw']:g} MW" if unit["capacity_mw"] else ""
        say(f"{unit['unit']} (fleet {unit['fleet']}{capacity}), as of {summary['last_day']}")
        for paragraph in paragraphs(summary, close):
            say(f"\n{textwrap.fill(paragraph, _WIDTH, break_on_hyphens=False)}")
        _outlook(db, close.lately)
        _forecast(db)
        _model(db, with_parameters)
        _record(db)
        _sources(db, unit, every_file)


def _outlook(db: DuckDBPyConnection, lately: str) -> None:
    if rows_of(db, "from months limit 1"):
        say("\nOUTLOOK")
    _table(db, "months", "The coming months, with the EAF's 90% interval:")
    _table(db, "changes", "Why the coming month's forced loss differs from a month before:")
    _table(db, "costs", f"What cost it most in the {lately}:")


def _forecast(db: DuckDBPyConnection) -> None:
    say("\nFORECAST")
    for life in rows_of(db, "from life"):
        if life["state"] in ("service", "reserve"):
            least = "" if life["running_hours_known"] else "at least "
            hours = figure(life["running_hours"])
            say(f"In {life['state']}, {least}{hours} service hours after its last outage.")
        else:
            say(f"On {life['state']} outage: the forecast counts from its next start.")
        if life["median_hours"] is not None:
            median, mean = figure(life["median_hours"]), figure(life["mean_hours"])
            say(f"Service hours until it fails: median {median}, mean {mean}.")
        if life["failures_ahead"] is not None:
            say(f"Failures expected in the next 12 months: {life['failures_ahead']:.1f}.")
        if life["note"]:
            say(life["note"])
        break
    else:
        say("No forecast of failures: it is not active, or no events report on it.")
    _table(
        db, "chances", "Chance of a failure within so many service hours, with its 90% interval:"
    )
    _table(db, "availability", "Availability (EAF) by year, with its 90% interval:")
    for alert in rows_of(db, "from latest_alerts semi join subject using (unit)"):
        say(
            f"\nALERT: {counted(alert['observed'], 'failure')} since {alert['origin']}, where "
            f"{alert['expected']:.1f} were forecast (q = {alert['q_value']:.2g})."
        )


def _model(db: DuckDBPyConnection, with_parameters: bool) -> None:
    if choices := rows_of(db, "from choices"):
        say("\nMODEL")
    for choice in choices:
        say(f"{TARGETS[choice['target']]}: {choice['model']}. {choice['reason']}")
    if with_parameters:
        _table(db, "parameters", "Parameters, with their 90% intervals:")
    elif rows_of(db, "from parameters limit 1"):
        say("--parameters lists the fitted parameters.")


def _record(db: DuckDBPyConnection) -> None:
    say("\nRECORD")
    if not _table(
        db, "scores", "Over all units. Skill is the share of the baseline's error avoided:"
    ):
        say("No backtest yet: the history is too short.")
    for own in rows_of(db, "from own_record"):
        say(
            f"\nFor this unit, {counted(own['n'], 'past forecast')} at {own['horizon_hours']} h "
            f"averaged {share(own['predicted'])}, and {share(own['observed'])} ended in a failure."
        )


def _sources(db: DuckDBPyConnection, unit: dict[str, Any], every_file: bool) -> None:
    say("\nSOURCES")
    role = "the unit's register entry" if unit["registered"] else "the first word of the unit"
    if unit["source_file"]:
        say(located(unit["source_file"], None, unit["source_row"], role))
    _table(db, "own_outages", "Its latest outages (UTC):")
    files = rows_of(db, "from source_files")
    shown = files if every_file else files[:_NEWEST_FILES]
    if files:
        rows = counted(sum(file["records"] for file in files), "current record")
        say(f"\n{rows} in {counted(len(files), 'file')}, newest first:")
    for file in shown:
        say(located(file["source_file"], file["source_sheet"], None, f"lines {file['lines']}"))
    if len(shown) < len(files):
        say(f"... and {len(files) - len(shown):,} more: --all-files lists them.")


def _table(db: DuckDBPyConnection, view: str, title: str) -> bool:
    has_rows = bool(db.execute(f"from {view} limit 1").fetchall())
    if has_rows:
        say(f"\n{title}")
        print_query_result(db, f"from {view}", for_reading=True)
    return has_rows
