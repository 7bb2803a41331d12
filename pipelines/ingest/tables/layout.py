"""Tables that are not one record a row: headings, filters, and fields that stand in no column."""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipelines.core.errors import Unreadable
from pipelines.core.text.names import word_key
from pipelines.ingest.grids.grid import Block
from pipelines.ingest.tables.headers import place_of
from pipelines.ingest.tables.hour_columns import by_hour
from pipelines.ingest.tables.match import Match

MOST_PARTS = 1000
Cells = dict[str, pa.Array]


def arranged(block: Block, match: Match, titles: list[str], file_name: str) -> tuple[Block, Cells]:
    """Gives the rows that are records, and each field's cells in them.

    A row that names several units is there once for each, and so is one with several hours.
    """
    profile = match.profile
    cells = {field: block.column(at) for field, at in match.positions.items()}
    kept = np.ones(len(block), dtype=bool)

    def column(name: str) -> pa.Array:
        return block.column(place_of(name, match.header) or 0)

    if (heading := profile.heading) and heading.field in cells:
        is_heading = pc.equal(column(heading.when_empty), "")
        cells[heading.field] = _carried_down(pc.if_else(is_heading, cells[heading.field], ""))
        kept &= ~np.asarray(is_heading)
    for field in cells.keys() & profile.fill_down:
        cells[field] = _carried_down(cells[field])
    for name, values in profile.only_rows.items():
        kept &= _is_among(column(name), values)
    for name, values in profile.skip_rows.items():
        kept &= ~_is_among(column(name), values)
    for field, value in _supplied(match, titles, file_name).items():
        # A column of the same field wins wherever it has a value.
        own = cells.get(field, pa.repeat(pa.scalar("", pa.large_string()), len(block)))
        cells[field] = pc.if_else(pc.equal(own, ""), value, own)
    if not kept.all():
        block, cells = _taken(block, cells, np.flatnonzero(kept))
    if profile.unit_separator and "unit" in cells:
        units = [_names_in(text, profile.unit_separator) for text in cells["unit"].to_pylist()]
        counts = np.array(list(map(len, units)), dtype=int)
        block, cells = _taken(block, cells, np.arange(len(block)).repeat(counts))
        cells["unit"] = pa.array([name for names in units for name in names], pa.large_string())
    if hours := profile.hour_columns:
        rows, values, places = by_hour(block, match.header, hours.pattern, profile.missing)
        block, cells = _taken(block, cells, rows)
        cells |= {hours.field: values, **places}
    return block, cells


def _taken(block: Block, cells: Cells, rows: np.ndarray) -> tuple[Block, Cells]:
    return block[rows], {field: texts.take(rows) for field, texts in cells.items()}


def _carried_down(cells: pa.Array) -> pa.Array:
    return pc.fill_null_forward(pc.if_else(pc.equal(cells, ""), None, cells)).fill_null("")


def _is_among(cells: pa.Array, values: Iterable[str]) -> np.ndarray:
    keys = set(map(word_key, values))
    matching = [text for text in cells.unique().to_pylist() if word_key(text) in keys]
    return np.asarray(pc.is_in(cells, pa.array(matching, cells.type)))


def _names_in(text: str, separator: str) -> list[str]:
    # A group in the pattern would put the separators among the names.
    names = (name.strip() for name in re.sub(separator, "\0", text).split("\0"))
    distinct = list(dict.fromkeys(filter(None, names)))
    return distinct if 0 < len(distinct) <= MOST_PARTS else [text]


def _supplied(match: Match, titles: list[str], file_name: str) -> dict[str, str]:
    profile = match.profile
    values = dict(profile.constants)
    for patterns, texts, key, place in (
        (profile.from_file_name, [file_name], "from_file_name", "the file's name"),
        (profile.above_header, titles, "above_header", "the rows above its header"),
    ):
        for field, pattern in patterns.items():
            hits = (re.search(pattern, text.rstrip("\r\n"), re.IGNORECASE) for text in texts)
            if value := next((hit[1] for hit in hits if hit and hit[1]), None):
                values[field] = value.strip(' ",;\t|')
            elif field not in values and field not in match.positions:
                raise Unreadable(
                    f'the profile "{profile.name}" looks for {field} in {place}, but its pattern '
                    f"under [{key}] finds nothing there."
                )
    return values
