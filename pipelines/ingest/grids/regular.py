"""Delimited text split all at once, where it has none of the faults that need a look at each line.

It gives the cells that `delimited.split` gives, some twenty times as fast.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipelines.ingest.files import limits
from pipelines.ingest.grids.grid import Block
from pipelines.ingest.grids.text import Text

_QUOTED = r'^"(?:[^"\n]|"")*"$'
_LINE_END, _QUOTE = b'\n"'


def split_regular(text: Text, delimiter: str, start: int) -> Block | None:
    """Gives the records after `start` lines.

    It is None for stray quotes, or a line end within a cell.
    """
    if text.is_cut or not delimiter.isascii():
        return None
    data = text.whole[sum(map(len, text.head(start))) :].encode()
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
    if not data or b"\r" in data:
        return None
    if not data.endswith(b"\n"):
        data += b"\n"
    has_quotes = b'"' in data
    raw = np.frombuffer(data, np.uint8)
    is_end = (raw == ord(delimiter)) | (raw == _LINE_END)
    if np.count_nonzero(is_end) > limits.CELLS:
        return None
    if has_quotes:
        is_end &= ~np.logical_xor.accumulate(raw == _QUOTE)
    if not is_end[-1]:
        return None
    ends = np.flatnonzero(is_end)
    row_ends = np.flatnonzero(raw[ends] == _LINE_END) + 1
    widths = np.diff(row_ends, prepend=0)
    offsets = np.concatenate([[0], ends - np.arange(len(ends))])
    if widths.max() > limits.COLUMNS or np.diff(offsets).max() >= limits.CELL_CHARACTERS:
        return None
    limits.enforce_grid(len(widths), int(widths.max()))
    content = raw[~is_end] if has_quotes else data.translate(None, delimiter.encode() + b"\n")
    cells = pa.LargeStringArray.from_buffers(
        len(ends), pa.py_buffer(offsets), pa.py_buffer(content)
    )
    if (raw[ends[:-1] + 1] == ord(" ")).any() or data.startswith(b" "):
        cells = pc.ascii_ltrim(cells, " ")
    starts = row_ends - widths
    if has_quotes:
        # A spreadsheet that did not split the lines puts quotes around whole records.
        alone = cells.take(starts[widths == 1])
        if pc.any(pc.match_substring(alone, delimiter)).as_py():
            return None
        if (cells := _unquoted(cells)) is None:
            return None
    return Block(cells, starts, widths, np.arange(len(starts)) + start + 1)


def _unquoted(cells: pa.Array) -> pa.Array | None:
    has_quote = pc.match_substring(cells, '"')
    quoted = cells.filter(has_quote)
    if not pc.all(pc.match_substring_regex(quoted, _QUOTED)).as_py():
        return None
    inner = pc.replace_substring(pc.utf8_slice_codeunits(quoted, 1, -1), '""', '"')
    return pc.replace_with_mask(cells, has_quote, inner)
