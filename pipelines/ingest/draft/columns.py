"""The table of a file that no profile knows, and what the values of its columns are."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from pipelines.ingest.grids import delimited
from pipelines.ingest.grids.sheet import HEADER_SEARCH_ROWS, Sheet
from pipelines.ingest.tables.hour_columns import MINUTES_BY_COUNT
from pipelines.ingest.values import dates, numbers

_SAMPLE_ROWS = 5000
_JUDGED = 200
_HOURS = set(range(1, 24))
_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d)?(?:\s*[ap]m)?", re.IGNORECASE)
_WORD = re.compile(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+(?![a-z])|%")


@dataclass(frozen=True, eq=False)
class Column:
    """`name` is its header, or its number as in "#2" if it has none. `cells` are by row."""

    name: str
    cells: list[str]

    @cached_property
    def values(self) -> list[str]:
        return [cell for cell in self.cells if cell.lower() not in ("", "na", "n/a", "nan", "null")]

    @cached_property
    def distinct(self) -> int:
        return len(set(self.values))

    @cached_property
    def words(self) -> set[str]:
        """Gives those of its header, parted at spaces, signs and capitals."""
        return {word.casefold() for word in _WORD.findall(self.name)}

    @cached_property
    def kind(self) -> str:
        """Gives number, time, clock, text or empty."""
        kinds = list(map(_kind, self.values[:_JUDGED]))
        usual = (
            kind for kind in ("number", "time", "clock") if kinds.count(kind) > 0.8 * len(kinds)
        )
        return next(usual, "text") if kinds else "empty"

    @property
    def has_clock(self) -> bool:
        return any(":" in value.removesuffix(" 00:00:00") for value in self.values)

    @cached_property
    def moments(self) -> list[set[datetime]]:
        """Gives the readings of its first cells."""
        by_cell = map(dates.readings, self.cells[:_JUDGED])
        return [{moment.clock for moment in readings.values()} for readings in by_cell]


def _kind(cell: str) -> str:
    if _CLOCK.fullmatch(cell):
        return "clock"
    if numbers.readings(cell, "%"):
        return "number"
    return "time" if dates.readings(cell) else "text"


def columns_of(sheet: Sheet) -> tuple[list[Column], list[str]]:
    """Gives the columns under the sheet's header, and the rows above it.

    No column if it has no table.
    """
    if not sheet.heads:
        return [], []
    grid = max(sheet.heads, key=lambda head: sum(len(_filled(row)) for row in head.rows))
    if sheet.text is not None and grid.delimiter:
        grid = delimited.split(sheet.text.head(_SAMPLE_ROWS), grid.delimiter)
    rows = [row for row in grid.rows[:_SAMPLE_ROWS] if _filled(row)]
    at = _header_index(rows)
    if at is None:
        return [], []
    header, body = [name.strip() for name in rows[at]], rows[at + 1 :]
    columns = [
        Column(
            name if re.search(r"\w", name) and header.count(name) == 1 else f"#{place + 1}",
            [row[place].strip() if place < len(row) else "" for row in body],
        )
        for place, name in enumerate(header)
    ]
    return columns, [" ".join(_filled(row)) for row in rows[:at]]


def hour_pattern(columns: list[Column]) -> str:
    """Gives the pattern of the headers of a day's hours, half hours or quarters.

    It is empty if it has none.
    """
    patterns = Counter(
        re.sub(r"\d+", r"\\d+", re.escape(column.name).replace("\\ ", " "))
        for column in columns
        if column.kind in ("number", "empty") and not column.name.startswith("#")
    )
    return next((p for p, count in patterns.items() if count in MINUTES_BY_COUNT), "")


def _filled(row: list[str]) -> list[str]:
    return list(filter(None, map(str.strip, row)))


def _header_index(rows: list[list[str]]) -> int | None:
    """Gives the row with most names, among rows of mostly text about as wide as those below."""

    def names(at: int) -> int:
        cells = _filled(rows[at])
        worded = {cell for cell in cells if _kind(cell) == "text"}
        # Hours may be headed by their bare numbers, or by times of day.
        if {int(hour[0]) for cell in cells if (hour := re.match(r"\d\d?\b", cell))} >= _HOURS:
            worded = set(cells)
        below = max(len(_filled(row)) for row in rows[at + 1 : at + 6])
        is_header = len(worded) >= 0.8 * len(cells) and len(cells) >= max(below / 2, 2)
        return len(worded) * is_header

    candidates = range(min(len(rows) - 1, HEADER_SEARCH_ROWS))
    most = max(map(names, candidates), default=0)
    # Under a header with a gap, a record of a register can be all names, and one more of them.
    return next((at for at in candidates if names(at) >= max(0.7 * most, 1)), None)
