"""Published tables as workbooks, CSV and Parquet. No text of the users' becomes a formula."""

import csv
import math
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any, TextIO

import pyarrow.parquet as pq
import xlsxwriter
from duckdb import DuckDBPyConnection

from pipelines.core.errors import UserError
from pipelines.core.store.published import quoted

_SHEET_ROWS = 1_048_575
_CELL_CHARACTERS = 32_767
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_INSTEAD = "Export it with --format csv or --format parquet."


def write_parquet(db: DuckDBPyConnection, table: str, path: Path) -> None:
    batches = db.sql(f"from {quoted(table)}").to_arrow_reader()
    with pq.ParquetWriter(path, batches.schema) as writer:
        for batch in batches:
            writer.write_batch(batch)


def write_csv(db: DuckDBPyConnection, table: str, path: Path) -> None:
    """Writes the byte-order mark that Excel needs, and a ' before text that it would run."""
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        write_csv_to(db, table, file)


def write_csv_to(db: DuckDBPyConnection, table: str, file: TextIO) -> None:
    writer = csv.writer(file)
    writer.writerow(db.table(table).columns)
    for row in _rows(db, table):
        writer.writerow(
            f"'{v}" if isinstance(v, str) and v.startswith(_FORMULA_STARTS) else v for v in row
        )


def write_workbook(db: DuckDBPyConnection, tables: Sequence[str], path: Path) -> None:
    """Writes a sheet for each table."""
    for table in tables:
        if (rows := len(db.table(table))) > _SHEET_ROWS:
            raise UserError(f"{table} has {rows:,} rows, more than a sheet holds. {_INSTEAD}")
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        formats = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for table in tables:
            sheet, names = book.add_worksheet(table[:31]), db.table(table).columns
            for column, name in enumerate(names):
                sheet.set_column(column, column, max(19, len(name) + 4))
            # A wide table keeps its units' names in view.
            sheet.freeze_panes(1, names.index("unit") + 1 if "unit" in names[:2] else 0)
            sheet.write_row(0, 0, names, bold)
            number = 0
            for number, row in enumerate(_rows(db, table), start=1):
                for column, value in enumerate(row):
                    write_cell(sheet, number, column, value, formats.get(type(value)))
            sheet.autofilter(0, 0, number, len(names) - 1)


def write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, float) and not math.isfinite(value):
        value = str(value)
    if not isinstance(value, str):
        sheet.write(row, column, value, style)
    elif len(value) > _CELL_CHARACTERS:
        raise UserError(f"Row {row} of {sheet.name} has more text than a cell holds. {_INSTEAD}")
    elif value.startswith("<r>"):
        # XlsxWriter would take this for its own markup of rich text, and not escape it.
        sheet.write_rich_string(row, column, value[0], value[1], value[2:], *filter(None, [style]))
    else:
        sheet.write_string(row, column, value, style)


def _rows(db: DuckDBPyConnection, table: str) -> Iterator[tuple[Any, ...]]:
    result = db.execute(f"from {quoted(table)}")
    while rows := result.fetchmany(10_000):
        yield from rows
