"""Delimited text as rows of cells."""

import csv
import re
from collections.abc import Iterator

from pipelines.ingest.files import limits
from pipelines.ingest.grids.grid import Grid

DELIMITERS = (",", ";", "\t", "|")
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\s*$', re.IGNORECASE)


def candidate_delimiters(lines: list[str]) -> tuple[str, ...]:
    declared = _DECLARATION.match(lines[0]) if lines else None
    return (declared[1],) if declared and declared[1] not in '"\r\n ' else DELIMITERS


def split(lines: list[str], delimiter: str, start: int = 0) -> Grid:
    """Gives records as in RFC 4180, from the line after `start` lines."""
    grid, width = Grid([], [], delimiter), 0
    for number, row in _records(lines, delimiter, start):
        # A spreadsheet that did not split the lines puts quotes around whole records.
        if len(row) == 1 and row[0].count(delimiter) >= max(width - 1, 2):
            row = _split_alone(row[0].replace("\r", " ").replace("\n", " "), delimiter)
        # A sheet that was formatted to its last column is saved with 16,383 delimiters a line.
        if len(row) > limits.COLUMNS and not any(row[limits.COLUMNS :]):
            row = row[: max((at + 1 for at, cell in enumerate(row) if cell), default=1)]
        grid.rows.append(row)
        grid.lines.append(number)
        if len(row) > width or not number % 65536:
            width = max(width, len(row))
            limits.enforce_grid(len(grid.rows), width)
    return grid


def _records(lines: list[str], delimiter: str, position: int) -> Iterator[tuple[int, list[str]]]:
    csv.field_size_limit(limits.CELL_CHARACTERS)
    while position < len(lines):
        origin = position
        rest = map(lines.__getitem__, range(origin, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for row in reader:
                end = origin + reader.line_num
                if end - position > 1 and _are_records(lines[position:end], delimiter, len(row)):
                    break
                yield position + 1, row
                position = end
            else:
                return
        except csv.Error:
            pass
        # A stray quote must not swallow the records after it: its line is read alone.
        yield position + 1, _split_alone(lines[position], delimiter)
        position += 1


def _are_records(lines: list[str], delimiter: str, width: int) -> bool:
    """Tells whether lines that quotes join into one record are each as wide as a record."""
    return width > 2 and all(line.count(delimiter) >= width - 1 for line in lines if line.strip())


def _split_alone(line: str, delimiter: str) -> list[str]:
    line = line.rstrip("\r\n")
    cells = line.split(delimiter)
    limits.enforce("characters in a cell", max(map(len, cells)), limits.CELL_CHARACTERS)
    if line.count('"') % 2:
        return [
            cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell for cell in cells
        ]
    limits.enforce("characters in a cell", len(line), limits.CELL_CHARACTERS)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def split_free_text(
    lines: list[str], delimiter: str, start: int, record_start: str, column: int, width: int
) -> Grid:
    """Gives records whose free text, in `column`, holds unquoted delimiters, quotes or breaks.

    A record begins at each line that matches `record_start`. Its columns before and after the
    free text are counted from either end.
    """
    begins = re.compile(record_start).match
    texts: list[list[str]] = []
    grid = Grid([], [], delimiter)
    delimiters = 0
    for number in range(start, len(lines)):
        line = lines[number]
        # Only a record that broke off inside its free text can go on in the next line.
        if texts and not begins(line) and column <= delimiters < width - 1:
            texts[-1].append(line)
            delimiters += line.count(delimiter)
        elif texts and not begins(line) and delimiters >= width - 1 > line.count(delimiter) > 1:
            texts[-1].append(line)
        else:
            texts.append([line])
            grid.lines.append(number + 1)
            delimiters = line.count(delimiter)
    for parts in texts:
        record = "".join(parts).rstrip("\r\n")
        limits.enforce("characters in a cell", len(record), limits.CELL_CHARACTERS)
        cells = record.split(delimiter)
        if (
            '"' in record
            and len(parts) == 1
            and len(quoted := _split_alone(record, delimiter)) == width
        ):
            cells = quoted if len(cells) > width or record.startswith('"') else cells
        if (surplus := len(cells) - width) > 0:
            cells[column : column + surplus + 1] = [
                delimiter.join(cells[column : column + surplus + 1])
            ]
        grid.rows.append(cells)
    return grid


def begins_record(lines: list[str], record_start: str) -> bool:
    return any(re.match(record_start, line) for line in lines[:20])
