"""The rows under a header that are records, as against blanks, comments and footers."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipelines.core.text.names import word_key
from pipelines.ingest.files import limits
from pipelines.ingest.grids import delimited
from pipelines.ingest.grids.grid import Block
from pipelines.ingest.grids.regular import split_regular
from pipelines.ingest.grids.sheet import HEADER_SEARCH_ROWS, Sheet
from pipelines.ingest.tables.match import Match
from pipelines.ingest.tables.subtotals import TOTAL_WORD, subtotals
from pipelines.ingest.values import dates

_TOTAL = re.compile(
    TOTAL_WORD + r"\s*(?:[:：].*|rows.*|records.*|events.*|units.*|(?:for|za|по|за) .*)?",
    re.IGNORECASE,
)
# How the first text of a row that is no record can begin.
_SUSPECT = f"(?i)^(?:$|\ufeff|# |--|==|```|{TOTAL_WORD})"
_LABEL = re.compile(
    r".*[:：]$|[^\d:：]{1,40}(?:: |：)"
    r"|(?:generated|exported|printed|created|prepared|source|notes?|page|rows|records"
    r"|count|end of)\b",
    re.IGNORECASE,
)
_FOOTER_ROWS = 12


@dataclass(frozen=True)
class Body:
    rows: Block
    # Lines with text that are no records. They are reported, so that nothing goes unseen.
    passed_over: list[tuple[int, str]]


def body_of(sheet: Sheet, match: Match) -> Body:
    block, passed_over = _under_header(sheet, match), []
    # Each page of a printed report repeats the header, which may have two rows.
    top = match.grid.rows[max(match.header_index - 1, 0) : match.header_index + 1]
    headers = {row[0].strip(): list(map(word_key, row)) for row in top if row}
    kept = np.ones(len(block), dtype=bool)
    for index in _suspects(block, list(headers)):
        row = block.row(index)
        first = row[0].strip().lstrip("\ufeff") if row else ""
        if not "".join(row).strip() or list(map(word_key, row)) == headers.get(first):
            kept[index] = False
        elif _is_remark(row, first) or _is_total(row, match):
            kept[index] = False
            passed_over.append((int(block.lines[index]), _joined(row)))
    block = block[kept]
    for position in range(min(_FOOTER_ROWS + match.profile.footer_rows, len(block))):
        if not _is_footer(block, match, stated=position < match.profile.footer_rows):
            break
        if position >= match.profile.footer_rows:
            passed_over.append((int(block.lines[-1]), _joined(block.row(-1))))
        block = block[:-1]
    if sums := subtotals(block, match):
        passed_over += [(int(block.lines[index]), _joined(block.row(index))) for index in sums]
        block = block[np.isin(np.arange(len(block)), sums, invert=True)]
    return Body(block, passed_over)


def _under_header(sheet: Sheet, match: Match) -> Block:
    grid, below, text = match.grid, match.header_index + 1, sheet.text
    if text is None or grid.delimiter is None:
        return Block.of(grid.rows[below:], grid.lines[below:])
    start = grid.lines[below] - 1 if below < len(grid.lines) else len(text.head(HEADER_SEARCH_ROWS))
    profile, delimiter = match.profile, grid.delimiter
    filled = max(at + 1 for at, cell in enumerate(match.header) if cell.strip())
    limits.enforce_grid(text.line_ends, filled)
    keys = list(map(word_key, match.header))
    # Text that a spreadsheet saved again has proper quotes, and no longer the source's own form.
    if (
        word_key(profile.free_text) in keys
        and profile.free_text
        and delimited.begins_record(text.lines[start:], profile.record_start)
    ):
        column = keys.index(word_key(profile.free_text))
        grid = delimited.split_free_text(
            text.lines, delimiter, start, profile.record_start, column, len(keys)
        )
    elif (block := split_regular(text, delimiter, start)) is not None:
        return block
    else:
        grid = delimited.split(text.lines, delimiter, start)
    return Block.of(grid.rows, grid.lines)


def _suspects(block: Block, headers: list[str]) -> np.ndarray:
    """Gives the rows that need a closer look, told by their first text."""
    first = block.column(0)
    is_header = pc.is_in(first, pa.array(headers, first.type))
    # Some sheets leave their first columns empty.
    for at in (1, 2):
        if pc.any(empty := pc.equal(first, "")).as_py():
            first = pc.if_else(empty, block.column(at), first)
    return np.flatnonzero(pc.or_(is_header, pc.match_substring_regex(first, _SUSPECT)))


def _joined(row: list[str]) -> str:
    return " ".join(filter(None, map(str.strip, row)))


def _is_remark(row: list[str], first: str) -> bool:
    return first.startswith(("# ", "--", "==", "```")) and not "".join(row[1:]).strip("-=+| ")


def _is_total(row: list[str], match: Match) -> bool:
    if not _TOTAL.fullmatch(next(filter(None, map(str.strip, row)))):
        return False
    # A total has no time of its own: with one, it is an event of a unit of that name.
    start = match.positions.get("start", len(row))
    return not (start < len(row) and dates.readings(row[start].strip()))


def _is_footer(block: Block, match: Match, stated: bool) -> bool:
    """Tells whether the last row is a footer. In doubt it is a record, and gets quarantined."""
    row = [cell.strip() for cell in block.row(-1)]
    cells = list(filter(None, row))
    if stated:
        return len(cells) <= len(match.positions) / 2
    if len(cells) > 2:
        labelled = bool(_LABEL.match(cells[0])) and len(cells) < len(match.shape.required)
        return labelled or all(map(_LABEL.match, cells))
    if _LABEL.match(cells[0]):
        return True
    column = row.index(cells[0])
    if len(cells) > 1 or pc.index(block[:-1].column(column), cells[0]).as_py() >= 0:
        return False
    # A lone cell is a footer if it is a sentence, or stands apart. Else it is a bare name, or
    # a record that broke off.
    sentence = 2 if len(match.shape.required) > 2 else 5
    return len(cells[0].split()) >= sentence or _stands_apart(block)


def _stands_apart(block: Block) -> bool:
    """Tells whether the last rows are lone cells under an empty line, and are no list of names."""
    for at in range(len(block) - 1, max(len(block) - _FOOTER_ROWS, 0), -1):
        cells = list(filter(None, map(str.strip, block.row(at))))
        if len(cells) > 1:
            break
        if block.lines[at] - block.lines[at - 1] > 1:
            return len(cells[0].split()) > 1
    return False
