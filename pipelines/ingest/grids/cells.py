"""Typed cells as text, the form in which every table is read."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

from pipelines.ingest.files import limits

_LOOKS_GROUPED = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_LITERAL = re.compile(r'"[^"]*"|\\.')


@dataclass(frozen=True)
class Mark:
    """Something about a cell of a sheet besides its value. Rows and columns count from 0."""

    row: int
    column: int
    text: str | None = None
    number_format: str = ""
    rows_merged: int = 1


def changes_meaning(number_format: str) -> bool:
    """Tells whether 0.88 shows as 88%, or 7 as 007."""
    return "%" in _LITERAL.sub("", number_format) or bool(re.fullmatch("00+", number_format))


def texts_of(values: list[list[Any]], marks: Iterable[Mark]) -> list[list[str]]:
    """Gives a sheet's cells as its author saw them.

    A merged cell speaks for each row that it spans.
    """
    rows = [list(map(text_of, row)) for row in values]
    for mark in sorted(marks, key=lambda mark: mark.rows_merged):
        if mark.row >= len(rows):
            continue
        row = rows[mark.row]
        row += [""] * (mark.column + 1 - len(row))
        value = values[mark.row][mark.column] if row[mark.column] else None
        if mark.text:
            row[mark.column] = mark.text
        elif type(value) in (int, float) and "%" in mark.number_format:
            row[mark.column] = text_of(100.0 * value) + "%"  # type: ignore[operator]
        elif row[mark.column].isdecimal():
            row[mark.column] = row[mark.column].zfill(len(mark.number_format))
        for below in rows[mark.row + 1 : mark.row + mark.rows_merged]:
            if any(below) and below[mark.column : mark.column + 1] == [""]:
                below[mark.column] = row[mark.column]
    return rows


def text_of(cell: Any) -> str:
    if isinstance(cell, str):
        if len(cell) > limits.CELL_CHARACTERS:
            limits.enforce("characters in a cell", len(cell), limits.CELL_CHARACTERS)
        return cell
    if isinstance(cell, float | Decimal):
        if math.isnan(cell):
            return ""
        # Fifteen digits are what a spreadsheet shows. A fourth decimal keeps a typed 1.234 from
        # ever being taken for a thousand and more.
        text = f"{float(cell):.15g}"
        return text + "0" if _LOOKS_GROUPED.fullmatch(text) else text
    if isinstance(cell, datetime):
        # Spreadsheets keep days as floats, so 12:00:00 comes back as 11:59:59.999.
        rounding = timedelta(milliseconds=500 * (cell.year < datetime.max.year))
        return (cell + rounding).replace(microsecond=0).isoformat(" ")
    if isinstance(cell, time):
        cell = timedelta(
            hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond
        )
    if isinstance(cell, timedelta):
        seconds = round(cell.total_seconds())
        return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    if isinstance(cell, bytes):
        return text_of(cell.decode("utf-8", "replace"))
    return "" if cell is None else str(cell)
