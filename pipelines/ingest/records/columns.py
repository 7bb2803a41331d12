"""The columns of one table as text, and the account of which rows are rejected or warned of."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipelines.core.settings import ReadingSettings
from pipelines.core.text.decoding import DAMAGED
from pipelines.core.text.wording import counted
from pipelines.ingest.grids.grid import Block
from pipelines.ingest.tables.headers import header_key
from pipelines.ingest.tables.match import Match

_NULLS = ("", "-", "–", "—", "\\n", "null", "(null)", "none", "na", "n/a", "<na>", "nan", "nat")
# How a program keeps a spreadsheet from turning 007 into 7.
_PROTECTED = r'^="([^"]*)"$'

Mask = Any


def arrow_of(texts: pd.Series) -> pa.Array:
    array = pa.array(texts, pa.large_string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def series_of(texts: pa.Array) -> pd.Series:
    return pd.Series(pd.array(texts, dtype="str"), copy=False)


def distinct(texts: pa.Array) -> tuple[np.ndarray, pa.Array]:
    """Gives each cell's place among the distinct texts, and those in order of first use."""
    encoded = texts.dictionary_encode()
    return encoded.indices.to_numpy(), encoded.dictionary


class Columns:
    """Every accessor gives a series with one entry per row; a field not in the file is empty."""

    def __init__(
        self, match: Match, block: Block, cells: dict[str, pa.Array], settings: ReadingSettings
    ) -> None:
        self.match, self.profile = match, match.profile
        self._settings, self._block = settings, block
        self.index = pd.RangeIndex(len(block))
        self.accepted = np.ones(len(block), dtype=bool)
        self.reasons: dict[int, str] = {}
        self.warnings: list[tuple[str, int | None, str]] = []
        self.zone = self.profile.timezone or settings.timezone
        self._cells: dict[str, pd.Series] = {}
        self._distinct: dict[str, tuple[np.ndarray, list[str]]] = {}
        self._blank: dict[str, pd.Series] = {}
        self._reject_broken_rows()
        for field, texts in cells.items():
            self._take(field, texts)

    def _reject_broken_rows(self) -> None:
        block, width = self._block, len(self.match.header)
        surplus = np.zeros(len(block), dtype=bool)
        for at in range(width, block.widths.max(initial=0)):
            wide = block.widths > at
            surplus[wide] |= np.asarray(pc.not_equal(block[wide].column(at), ""))
        self.reject(
            surplus,
            f"it has more cells than the header's {width}. Put text or numbers that hold the "
            "delimiter in quotes",
        )
        if self.profile.whole_rows:
            self.reject(
                block.widths < width,
                f"it has fewer cells than the header's {width}, so it is part of a broken record",
            )
        if self.match.grid.delimiter == "," and len(block):
            self.reject(
                _split_numbers(block, self.match),
                "it has a cell more than the other rows, as if the comma in a number had split "
                "it. Put the number in quotes",
            )

    def _take(self, field: str, cells: pa.Array) -> None:
        # One search of all the bytes spares a search of each cell.
        content = cells.buffers()[2].to_pybytes() if len(cells) else b""
        if b"=" in content:
            cells = pc.replace_substring_regex(cells, _PROTECTED, r"\1")
        self._cells[field] = series_of(cells)
        if not content.isascii() and DAMAGED.encode() in content:
            fault = '{field} "{value}" holds bytes that are not valid in the file\'s encoding'
            if field == "cause":
                self.warn(pc.match_substring(cells, DAMAGED), "encoding", fault + ".", field)
            else:
                self.reject(pc.match_substring(cells, DAMAGED), fault, field)

    def rewrite(self, field: str, texts: pd.Series) -> None:
        """Puts other texts in a field's cells, for a shape that knows their marks."""
        self._cells[field] = texts
        self._distinct.pop(field, None)
        self._blank.pop(field, None)

    def setting(self, name: str) -> str:
        """Gives a setting that the profile can override."""
        own: str = getattr(self.profile, name)
        return own if own != "auto" else getattr(self._settings, name)

    def line(self, row: int) -> int:
        return int(self._block.lines[row])

    def count_distinct(self) -> int:
        """Tells how many rows differ in any cell, read or not."""
        return len(set(map(tuple, self._block.rows())))

    def unread(self) -> dict[str, pa.Array]:
        """Gives the columns that no field is mapped to, by header."""
        read = set(self.match.positions.values())
        places = (at for at in range(len(self.match.header)) if at not in read)
        return {self.match.header[at].strip(): self._block.column(at) for at in places}

    def shares_column(self, field: str, other: str) -> bool:
        return self.match.positions.get(field, -1) == self.match.positions.get(other)

    def is_titled(self, field: str, key: str) -> bool:
        return header_key(self.match.title(field)) == key

    def has(self, field: str) -> bool:
        return field in self._cells

    def cells(self, field: str) -> pd.Series:
        return self._cells[field] if self.has(field) else self._empty

    @cached_property
    def _empty(self) -> pd.Series:
        return self.constant("", "str")

    def constant(self, value: Any, dtype: Any) -> pd.Series:
        if dtype == "str":
            return series_of(pa.repeat(pa.scalar(value, pa.large_string()), len(self.index)))
        return pd.Series(value, self.index, dtype=dtype)

    def texts(self, field: str) -> tuple[np.ndarray, list[str]]:
        """Gives the field's distinct texts, after each row's place among them."""
        if field not in self._distinct:
            codes, texts = distinct(arrow_of(self.cells(field)))
            self._distinct[field] = codes, texts.to_pylist()
        return self._distinct[field]

    def each(self, field: str, function: Callable[[str], Any], dtype: Any = object) -> pd.Series:
        """Gives `function` of each cell, called once for each distinct text."""
        if not self.has(field):
            return self.constant(function(""), dtype)
        codes, texts = self.texts(field)
        values = pd.array(list(map(function, texts)), dtype=dtype)
        return pd.Series(values.take(codes), self.index, dtype=dtype, copy=False)

    def all_match(self, field: str, pattern: str) -> bool:
        """Tells whether every cell of the field does, or is empty."""
        texts = arrow_of(self.cells(field)).unique()
        return not pc.match_substring_regex(texts, f"^(?:{pattern})?$").false_count

    def filled(self, field: str) -> pa.Array:
        """Gives the cells, with null for an empty one."""
        cells = arrow_of(self.cells(field))
        return pc.if_else(pc.equal(cells, ""), None, cells)

    def is_blank(self, field: str) -> pd.Series:
        """Tells whether a number, time or flag is left out, in any of the usual ways."""
        if not self.has(field):
            return self.constant(True, bool)
        if field not in self._blank:
            markers = [*_NULLS, *(marker.lower() for marker in self.profile.missing)]
            cells = arrow_of(self.cells(field))
            blank = np.asarray(pc.binary_length(cells)) <= max(len(m.encode()) for m in markers)
            short = pc.utf8_lower(cells.filter(blank))
            blank[blank] = np.asarray(pc.is_in(short, pa.array(markers, cells.type)))
            self._blank[field] = pd.Series(blank)
        return self._blank[field].copy()

    def reject(self, mask: Mask, reason: str, field: str | None = None) -> None:
        """Quarantine rows. With a `field`, {field} and {value} in the reason are filled in."""
        fresh = np.flatnonzero(np.asarray(mask, dtype=bool) & self.accepted)
        self.accepted[fresh] = False
        self.reasons.update(zip(fresh.tolist(), self._messages(fresh, reason, field), strict=True))

    @contextmanager
    def sparing(self, mask: Mask) -> Iterator[None]:
        """Within it, these rows are not quarantined."""
        spared = np.asarray(mask, dtype=bool) & self.accepted
        self.accepted[spared] = False
        yield
        self.accepted[spared] = True

    def warn(self, mask: Mask, check: str, message: str, field: str | None = None) -> None:
        """Keep rows, with a warning each."""
        rows = np.flatnonzero(np.asarray(mask, dtype=bool))
        for row, text in zip(rows.tolist(), self._messages(rows, message, field), strict=True):
            self.warnings.append((check, self.line(row), text))

    def warn_once(self, mask: Mask, check: str, message: str, field: str | None = None) -> None:
        """Gives one warning, at the first of the rows. {rows} in the message is their number."""
        rows = np.flatnonzero(np.asarray(mask, dtype=bool) & self.accepted)
        if len(rows):
            message = message.replace("{rows}", counted(len(rows), "row"))
            self.warnings.append(
                (check, self.line(rows[0]), self._messages(rows[:1], message, field)[0])
            )

    def _messages(self, rows: np.ndarray, template: str, field: str | None) -> list[str]:
        if field is None or not len(rows):
            return [template] * len(rows)
        template = template.replace("{field}", field)
        return [template.replace("{value}", value[:80]) for value in self.cells(field).iloc[rows]]


def _split_numbers(block: Block, match: Match) -> np.ndarray:
    """Rows in which 12,5 has pushed the later cells along, into an empty last column."""
    split = block.widths > max(len(match.header), block.widths.min())
    places = [match.positions[field] for field in match.shape.numbers if field in match.positions]
    split[split] = [
        any(row[at].isdecimal() and row[at + 1][:1].isdecimal() for at in places)
        for row in block[split].rows()
    ]
    return split
