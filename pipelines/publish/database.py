"""Writing reliability.duckdb: built aside, then renamed into place."""

from collections.abc import Mapping
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

import duckdb

import relmodels
from pipelines.core.inputs import Inputs
from pipelines.core.months import last_day, month_of, shift
from pipelines.core.store.archive import recover_archive, rewriting_archive
from pipelines.core.store.parquet import scan_of
from pipelines.core.store.published import FORMAT_VERSION, literal, published_tables, quoted
from pipelines.core.store.releasing import release
from pipelines.core.workers import threaded
from schemas.base import Schema, Vintage
from schemas.deliveries import Publication
from schemas.performance import UnitEafForecast

# What an old vintage can do without: most of its size, and no unit's forecast.
_THINNED = (
    "model_fits",
    "model_parameters",
    "series_statistics",
    "maintenance_ages",
    "forecast_series_eaf",
)


def publish(
    db: duckdb.DuckDBPyConnection,
    inputs: Inputs,
    tables: Mapping[type[Schema], Path],
    now: datetime,
) -> None:
    """Replace one vintage. Unless it is the latest, the tables without as_of stay as they are."""
    home, as_of = inputs.home, inputs.as_of
    before = recover_archive(home)
    is_latest = before is None or inputs.supersedes(before.latest)
    with rewriting_archive(home) as fresh:
        # DuckDB 1.1 opens this storage version, and not the default of DuckDB 2. A file that is
        # not finished is thrown away, so it needs no log.
        options = "type duckdb, storage_version 'v1.0.0', recovery_mode no_wal_writes"
        db.execute(f"attach {literal(fresh)} as fresh ({options})")
        # Trying FSST on every column of text takes a quarter of the time, and saves little room.
        db.execute("use fresh; set disabled_compression_methods = 'fsst'")
        _drop_additions(db, [*tables, Publication])
        renewed = {s: path for s, path in tables.items() if is_latest or issubclass(s, Vintage)}
        if months := inputs.settings.thin_after_months:
            _thin(db, as_of, months)
        _make_room(db, [*tables, Publication], [*renewed, Publication], as_of)
        complete = partial(_complete, db, renewed)
        longest_first = sorted(renewed, key=lambda schema: -renewed[schema].stat().st_size)
        # The latest_ views need this table.
        complete(Publication)
        list(threaded(complete, dict.fromkeys([*longest_first, *tables])))
        db.execute("update vintages set latest = latest and not ?", [is_latest])
        written = datetime.now(UTC).replace(tzinfo=None)
        settings = inputs.settings.results_digest()
        row = [as_of, is_latest, written, relmodels.__version__, inputs.fingerprint, settings, now]
        db.execute("insert into vintages values (?, ?, ?, ?, ?, ?, ?)", row)
        if UnitEafForecast in tables:
            _create_selected_eaf(db)
        db.execute(
            f"""create or replace table file_format as select {FORMAT_VERSION} as format_version;
            comment on table file_format is 'One row: the version of this file''s layout.';
            comment on column file_format.format_version is 'A release refuses a later format.';
            checkpoint fresh; use memory; detach fresh"""
        )
    release(home)


def _complete(
    db: duckdb.DuckDBPyConnection,
    renewed: Mapping[type[Schema], Path],
    schema: type[Schema],
) -> None:
    """Writes a table's comments, view and new rows. DuckDB does much of each on one core."""
    name = quoted(schema.table_name())
    with db.cursor() as own:
        own.execute("use fresh; begin")
        _create(own, name, schema)
        _comment(own, "table", name, schema.table_description(), schema)
        if issubclass(schema, Vintage):
            _create_latest(own, schema)
        own.execute("commit")
        if schema in renewed:
            own.execute(f"insert into {name} by name {scan_of(renewed[schema])}")


def _drop_additions(db: duckdb.DuckDBPyConnection, ours: list[type[Schema]]) -> None:
    """An archive that was restored from the published file has what analysts added to that."""
    here = "where database_name = current_database()"
    schemas = f"select schema_name from duckdb_schemas() {here} and schema_name <> 'main'"
    for (name,) in db.execute(schemas).fetchall():
        db.execute(f"drop schema fresh.{quoted(name)} cascade")
    views = f"select view_name from duckdb_views() {here} and not internal and comment is null"
    for (name,) in db.execute(views).fetchall():
        db.execute(f"drop view {quoted(name)}")
    kept = {schema.table_name() for schema in ours}.union(published_tables(db))
    # A table can refer only to an older one, and must go before it.
    newest_first = f"select table_name from duckdb_tables() {here} order by table_oid desc"
    for (name,) in db.execute(newest_first).fetchall():
        if name not in kept:
            db.execute(f"drop table {quoted(name)}")


def _thin(db: duckdb.DuckDBPyConnection, as_of: date, months: int) -> None:
    stored = {name for (name,) in db.execute("show tables").fetchall()}
    oldest_whole = last_day(shift(month_of(as_of), -months))
    for name in sorted(stored.intersection(_THINNED)):
        db.execute(
            f"delete from {name} where as_of < ? "
            "and as_of not in (select as_of from vintages where latest)",
            [oldest_whole],
        )


def _make_room(
    db: duckdb.DuckDBPyConnection,
    schemas: list[type[Schema]],
    renewed: list[type[Schema]],
    as_of: date,
) -> None:
    """Leave the tables that stay in this release's form, without the rows to be renewed."""
    stored = dict(
        db.execute(
            "select table_name, list((column_name, data_type) order by column_index) "
            "from duckdb_columns() where database_name = 'fresh' and not internal group by all"
        ).fetchall()
    )
    for schema in schemas:
        name, present = quoted(schema.table_name()), stored.get(schema.table_name())
        has_vintages = issubclass(schema, Vintage | Publication)
        if present is None or (schema in renewed and not has_vintages):
            db.execute(f"drop table if exists {name}")
            continue
        if present != [(c.name, c.sql_type) for c in schema.table_columns()]:
            kept = [quoted(c.name) for c in schema.table_columns() if c.name in dict(present)]
            _create(db, "reshaped", schema)
            db.execute(
                f"insert into reshaped by name select {', '.join(kept)} from {name}; "
                f"drop table {name}; alter table reshaped rename to {name}"
            )
        if has_vintages:
            db.execute(f"delete from {name} where as_of = ?", [as_of])
    # This frees the old rows' blocks for the new.
    db.execute("checkpoint fresh")


def _create(db: duckdb.DuckDBPyConnection, name: str, schema: type[Schema]) -> None:
    columns = ", ".join(f"{quoted(c.name)} {c.sql_type}" for c in schema.table_columns())
    db.execute(f"create table if not exists {name} ({columns})")


def _create_latest(db: duckdb.DuckDBPyConnection, schema: type[Schema]) -> None:
    table, view = quoted(schema.table_name()), quoted(f"latest_{schema.table_name()}")
    db.execute(
        f"create or replace view {view} as select * from {table} "
        "where as_of = (select max(as_of) from vintages where latest)"
    )
    _comment(db, "view", view, f"The latest vintage of {schema.table_name()}.", schema)


def _create_selected_eaf(db: duckdb.DuckDBPyConnection) -> None:
    for prefix in ("", "latest_"):
        view, table = f"{prefix}selected_eaf", f"{prefix}forecast_eaf"
        db.execute(f"create or replace view {view} as select * from {table} where selected")
        text = f"One row per unit and coming year: the selected rows of {table}."
        _comment(db, "view", view, text, UnitEafForecast)


def _comment(
    db: duckdb.DuckDBPyConnection, kind: str, name: str, text: str, schema: type[Schema]
) -> None:
    statements = [f"comment on {kind} {name} is {literal(text)}"] + [
        f"comment on column {name}.{quoted(column.name)} is {literal(column.description)}"
        for column in schema.table_columns()
    ]
    db.execute("; ".join(statements))
