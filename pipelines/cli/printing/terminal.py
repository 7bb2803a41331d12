"""Text and tables for the terminal. Users' text is printed, never interpreted."""

import csv
import re
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str = "") -> None:
    click.echo(_printable(text))


def warn(text: str) -> None:
    click.echo(_printable(text), err=True)


def located(file: str | None, sheet: str | None, row: int | None, message: str) -> str:
    """Gives a message after its place: "inbox/2024-04/events.csv, line 2: ..."."""
    place = ", ".join(filter(None, (file, sheet and f'"{sheet}"', f"line {row}" if row else None)))
    return f"{place}{', ' if message.startswith('line ') else ': '}{message}" if place else message


def print_table(
    names: Sequence[str],
    rows: Sequence[Sequence[Any]],
    numbers_from: int | None = None,
    grouped: bool = False,
) -> None:
    """The columns from `numbers_from` on are numbers too, though they are given as text."""
    cells = [list(names), *([_cell(value, grouped) for value in row] for row in rows)]
    widths = [max(_width(row[i]) for row in cells) for i in range(len(names))]
    numeric = [
        any(isinstance(row[i], int | float | Decimal) for row in rows)
        or (numbers_from is not None and i >= numbers_from)
        for i in range(len(names))
    ]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        padded = (
            pad + cell if right else cell + pad
            for cell, width, right in zip(row, widths, numeric, strict=True)
            for pad in [" " * (width - _width(cell))]
        )
        say("  ".join(padded).rstrip())


def print_query_result(db: "DuckDBPyConnection", sql: str, for_reading: bool = False) -> None:
    """A table `for_reading` has its thousands set apart, and no column that is empty throughout."""
    result = db.execute(sql)
    names, rows = [column[0] for column in result.description], result.fetchall()
    shown = list(range(len(names)))
    if for_reading:
        shown = [i for i in shown if any(row[i] not in (None, "") for row in rows)]
    print_table(
        [names[i] for i in shown], [[row[i] for i in shown] for row in rows], grouped=for_reading
    )


def print_csv(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(names)
    writer.writerows([str(v).lower() if isinstance(v, bool) else v for v in row] for row in rows)


def _cell(value: Any, grouped: bool) -> str:
    if grouped and isinstance(value, int | float | Decimal) and 1000 <= abs(float(value)) < 1e15:
        return f"{value:,.0f}"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    return "" if value is None else " ".join(str(value).split("\n"))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c)
    )


def _printable(text: str) -> str:
    return _CONTROL.sub(lambda character: repr(character[0])[1:-1], text)
