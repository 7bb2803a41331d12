"""`relmodels check`: the refit's own first stages, in a database that is thrown away."""

import tempfile
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from pipelines.cli.printing.effects import print_warnings
from pipelines.cli.printing.terminal import located, print_csv, warn
from pipelines.core import months
from pipelines.core.graph import Graph
from pipelines.core.home import Home
from pipelines.core.inbox import InboxFile, list_inbox
from pipelines.core.inputs import Inputs
from pipelines.core.runner import StageRunner
from pipelines.core.settings import load_settings
from pipelines.core.store.published import rows_of
from pipelines.core.workers import Workers
from pipelines.ingest import stages as ingest
from pipelines.ingest.collect import Inbox, collect_records
from pipelines.ingest.dating import Dates
from pipelines.ingest.extract import Extract
from pipelines.ingest.parsed import load_bytes, read_loaded
from pipelines.ingest.shapes import KINDS
from pipelines.records import stages as record_stages

_GRAPH = Graph([*ingest.STAGES, *record_stages.STAGES])
_BEHIND_LOGGED = ("event_records", "units", "impossible_rows")
_LOGGED = Path(__file__).with_suffix(".sql").read_text(encoding="utf-8")
_INTERNAL = ("stated_columns", "generation_only", "without_deratings")
# Printed only where they have a value.
_RARE = ("utility_code", "valid_from", "variable", "capacity_factor", "assumed_eford_pct")
# Outside a home, every name is unknown.
_NEED_A_HOME = ["unregistered_unit", "booking_unknown_unit", "unknown_target", "unknown_price"]
_NATIVE_EVENT = [
    "unit",
    "start",
    "end",
    "state",
    "event_id",
    "derate_mw",
    "component",
    "cause",
    "outside_control",
    "expected_end",
]


def check_file(home: Home, path: Path, as_csv: bool) -> int:
    settings = load_settings(home)
    with tempfile.TemporaryDirectory() as scratch:
        others = [file for file in list_inbox(home) if file.month and file.path != path.resolve()]
        newest = max((file.month for file in others if file.month), default="")
        return _check(Inputs(home, settings, others, newest, newest, Path(scratch)), path, as_csv)


def _check(before: Inputs, path: Path, as_csv: bool) -> int:
    """`before` is the home without the file."""
    inbox = Inbox(before)
    extract = read_loaded(inbox.parsed.reader, (path.name, load_bytes(path)))
    if not extract.tables:
        for problem in extract.problems:
            warn(located(str(path), problem.sheet, None, problem.message))
        return 1
    others, newest = before.files, before.month
    chosen = Dates.of(extract, path.name, date.today()).choose(newest or None).month
    month = chosen or newest or months.month_of(date.today())
    file = InboxFile(path, f"inbox/{month}/~{path.name}", month, extract.sha256)
    inbox.files = sorted(
        [*(other for other in others if other.sha256 != file.sha256), file],
        key=lambda f: (f.month, f is file),
    )
    last = max(month, newest or month)
    inputs = replace(before, files=inbox.files, month=last, newest_month=last)
    inbox.parsed.hold(file, extract)
    with _computed(inputs, inbox, "deliveries", "quarantine", "warnings", *_BEHIND_LOGGED) as db:
        status = _report(db, file, in_home=bool(others))
        if as_csv:
            _print_records(db, inputs, inbox, file, extract)
    return status


def _computed(
    inputs: Inputs, inbox: Inbox, *tables: str
) -> AbstractContextManager[DuckDBPyConnection]:
    sources = {collect_records.name: inbox}
    return StageRunner(_GRAPH, inputs, Workers(), sources=sources).computed(*tables)


def _report(db: DuckDBPyConnection, file: InboxFile, in_home: bool) -> int:
    (delivery,) = rows_of(db, "from deliveries where source_file = ?", file.name)
    rejected = rows_of(
        db, "from quarantine where source_file = ? order by source_sheet, source_row", file.name
    )
    db.execute(
        "create table own_warnings as "
        "select * replace (if(source_file is null, null, ?) as source_file) "
        "from warnings where (source_file = ? or source_file is null) "
        "and (? or not list_contains(?, kind))",
        [
            str(file.path).encode("utf-8", "backslashreplace").decode(),
            file.name,
            in_home,
            _NEED_A_HOME,
        ],
    )
    warn(
        "{0}: profile {profile}, encoding {encoding}; {rows_read} rows read, {rows_accepted} "
        "accepted, {rows_duplicate} duplicate, {rows_quarantined} quarantined.".format(
            file.path, **delivery
        )
    )
    for row in rejected:
        warn(located(str(file.path), row["source_sheet"], row["source_row"], row["reason"]))
    print_warnings(db, warn, "own_warnings", shown=5)
    return 1 if rejected else 0


def _print_records(
    db: DuckDBPyConnection, inputs: Inputs, inbox: Inbox, file: InboxFile, extract: Extract
) -> None:
    for kind in dict.fromkeys(table.kind for table in extract.tables):
        tables = [table for table in extract.tables if table.kind == kind]
        if kind != "event_records":
            columns = [c.name for c in KINDS[kind].table_columns() if c.name not in _INTERNAL]
            records = pd.concat(table.records for table in tables)[columns]
            records = records.drop(
                columns=[n for n in _RARE if n in columns and records[n].isna().all()]
            )
        else:
            shapes = {table.profile.shape for table in tables}
            records = (
                db.execute(_LOGGED, [file.name]).df()[_NATIVE_EVENT]
                if shapes == {"interval"}
                else _derived(inputs, inbox, file)
            )
            zones = {inputs.settings.timezone, tables[0].timezone}
            for column in ("start", "end", "expected_end") if zones != {"UTC"} else ():
                records[column] = (
                    records[column].dt.tz_localize("UTC").dt.tz_convert(tables[0].timezone)
                )
        if kind == "demand_records" and (zone := tables[0].timezone) != "UTC":
            records["time"] = records["time"].dt.tz_localize("UTC").dt.tz_convert(zone)
        days = (c.name for c in KINDS[kind].table_columns() if c.sql_type == "DATE")
        for column in records.columns.intersection(list(days)):
            records[column] = records[column].dt.date
        cells = records.astype(object).where(records.notna(), None)
        print_csv(list(records.columns), cells.itertuples(index=False))


def _derived(inputs: Inputs, inbox: Inbox, file: InboxFile) -> pd.DataFrame:
    """A row of the other shapes is no event by itself, so this gives the events that they make."""
    registers = [
        f
        for f in inputs.files
        if (p := inbox.parsed.stored(f)) and p.facts["kinds"] == ["unit_records"]
    ]
    inbox.files = [*registers, file]
    with _computed(replace(inputs, trial_store=inputs.store / "alone"), inbox, "events") as db:
        return db.sql(
            'from events order by unit, start, state, lost_fraction, "end", component'
        ).df()[[*_NATIVE_EVENT, "lost_fraction"]]
