"""Cells as text: row by row for the few rows above a header, and in columns for those below."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc


@dataclass(frozen=True)
class Grid:
    """Rows of cells, each with its line in the file or its row in the sheet."""

    rows: list[list[str]]
    lines: list[int]
    # None where the cells were typed, and not text split at a delimiter.
    delimiter: str | None = None


@dataclass(frozen=True)
class Block:
    """Many rows in one Arrow array. Row i is `widths[i]` cells, from `starts[i]` on."""

    cells: pa.Array
    starts: np.ndarray
    widths: np.ndarray
    lines: np.ndarray

    @classmethod
    def of(cls, rows: list[list[str]], lines: Sequence[int]) -> "Block":
        packed = pa.array(rows, pa.large_list(pa.large_string()))
        offsets = packed.offsets.to_numpy()
        return cls(packed.values, offsets[:-1], np.diff(offsets), np.array(lines, "int64"))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, rows: np.ndarray | slice) -> "Block":
        return Block(self.cells, self.starts[rows], self.widths[rows], self.lines[rows])

    def column(self, at: int) -> pa.Array:
        """Gives the cells without spaces around them. A row that ends sooner has an empty one."""
        short = self.widths <= at
        if short.any():
            cells = self.cells.take(pa.array(self.starts + at, mask=short)).fill_null("")
        else:
            cells = self.cells.take(self.starts + at)
        return pc.utf8_trim_whitespace(cells)

    def row(self, index: int) -> list[str]:
        cells: list[str] = self.cells.slice(self.starts[index], self.widths[index]).to_pylist()
        return cells

    def rows(self) -> list[list[str]]:
        return list(map(self.row, range(len(self))))
