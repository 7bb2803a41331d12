"""The tables in JSON: lists of objects, wherever they stand, and the forms that pandas writes."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from pipelines.core.errors import Unreadable
from pipelines.ingest.files import limits
from pipelines.ingest.files.containers import Member
from pipelines.ingest.grids.grid import Grid
from pipelines.ingest.grids.json_values import Object, cell_of, parse
from pipelines.ingest.grids.sheet import Sheet

# What a cell shows for a list of several objects, which is a table of its own.
SEVERAL_NESTED_ROWS = r"^\[(?:[2-9]|\d\d+) nested rows\]$"


def json_sheets(text: str, member: Member) -> list[Sheet]:
    """Gives a sheet for each table.

    Where either the outer or the inner objects may be the records, the profiles decide.
    """
    values, broken = parse(text)
    name = member.name or None
    if all(isinstance(value, list) for value in values):
        items = [item for value in values for item in value]
        # Pages of an answer are lists of objects, and a list of cells is a row.
        values = items if all(isinstance(item, Object | list) for item in items) else values
    if not values:
        raise Unreadable("it has no record, so nothing says what kind of extract it is.")
    if all(map(_is_row, values)):
        return [Sheet(name, [_of_rows(values)], member)]
    if not all(isinstance(value, Object) for value in values):
        raise Unreadable("it is JSON, but no list of objects. Export an object for each row.")
    if len(values) == 1 and (grid := _of_data_frame(values[0])):
        return [Sheet(name, [grid], member, broken=broken)]
    inner = _inner_tables(values)
    if len(values) == 1 and len(inner) > 1:
        return [
            Sheet(f"{member.name}/{path}".lstrip("/"), [_of_objects(objects)], member)
            for path, objects in inner.items()
        ]
    heads = [_of_objects(objects) for objects in (values, *inner.values())]
    return [Sheet(name, heads, member, broken=broken)]


def _inner_tables(values: list[Object]) -> dict[str, list[Object]]:
    """Gives the lists of objects at the places where each of these has a list, by their path."""
    tables = {path: list(rows) for path, rows in _lists_of(values[0])}
    for value in values[1:]:
        if not tables:
            break
        own = dict(_lists_of(value))
        tables = {path: rows for path, rows in tables.items() if path in own}
        for path, rows in tables.items():
            rows += own[path]
    return {path: rows for path, rows in tables.items() if rows}


def _lists_of(outer: Object) -> Iterator[tuple[str, list[Object]]]:
    for path, value in _leaves(outer):
        if isinstance(value, list) and all(isinstance(item, Object) for item in value):
            yield path, value


def _leaves(outer: Object, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Gives each value that is no object, with a name such as "asset.name"."""
    for key, value in outer.items():
        if isinstance(value, Object):
            yield from _leaves(value, f"{prefix}{cell_of(key)}.")
        else:
            yield prefix + cell_of(key), value


def _cell(value: Any) -> str:
    if not isinstance(value, list):
        return cell_of(value)
    if any(isinstance(item, Object | list) for item in value):
        return f"[{len(value)} nested rows]"
    return cell_of("; ".join(map(cell_of, value)))


def _of_objects(objects: list[Object]) -> Grid:
    """Objects that share a line are numbered from 1 instead."""
    places: dict[str, int] = {}
    rows = []
    for record in objects:
        row = [""] * len(places)
        for name, value in _leaves(record):
            if name not in places:
                places[name] = len(row)
                row.append("")
                limits.enforce_grid(len(objects), len(places))
            row[places[name]] = _cell(value)
        rows.append(row)
    for row in rows:
        row += [""] * (len(places) - len(row))
    lines = [record.line for record in objects]
    if any(later <= earlier for earlier, later in pairwise(lines)):
        lines = list(range(1, len(objects) + 1))
    return Grid([list(places), *rows], [lines[0], *lines])


def _is_row(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(cell, Object | list) for cell in value)


def _of_rows(rows: list[list[Any]]) -> Grid:
    limits.enforce_grid(len(rows), max(map(len, rows)))
    return Grid([list(map(cell_of, row)) for row in rows], list(range(1, len(rows) + 1)))


def _of_data_frame(frame: Object) -> Grid | None:
    """Reads names and rows apart, or a column for each name: as a list, or by row number."""
    names, rows = frame.get("columns"), frame.get("data")
    if names and _is_row(names) and isinstance(rows, list) and all(map(_is_row, rows)):
        return _of_rows([names, *rows])
    columns = list(frame.values())
    if columns and all(isinstance(c, Object) and c.keys() == columns[0].keys() for c in columns):
        if not all(map(str.isdecimal, columns[0])):
            return None
        columns = [[column[number] for number in columns[0]] for column in columns]
    if len(columns) < 2 or not all(_is_row(c) and len(c) == len(columns[0]) for c in columns):
        return None
    limits.enforce_grid(len(columns[0]), len(columns))
    return _of_rows([list(frame), *map(list, zip(*columns, strict=True))])
