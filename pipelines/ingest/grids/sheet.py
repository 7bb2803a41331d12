"""A sheet of a workbook, or a text file, before its table is recognised."""

from collections.abc import Sequence
from dataclasses import dataclass

from pipelines.ingest.files import limits
from pipelines.ingest.files.containers import Member
from pipelines.ingest.grids import delimited
from pipelines.ingest.grids.grid import Grid
from pipelines.ingest.grids.json_values import BrokenLine
from pipelines.ingest.grids.text import Text

HEADER_SEARCH_ROWS = 60


@dataclass(frozen=True)
class Sheet:
    """A table not yet recognised: rival splits of its first rows, and its text if it has one."""

    name: str | None
    heads: list[Grid]
    member: Member
    text: Text | None = None
    hidden: bool = False
    # Lines of JSON Lines that could not be parsed, and so are in no grid.
    broken: Sequence[BrokenLine] = ()

    @classmethod
    def of_text(cls, name: str | None, text: Text, member: Member) -> "Sheet":
        # Split at a wrong delimiter, a line is one cell, which must not trip the limit.
        top = [line[: limits.CELL_CHARACTERS] for line in text.head(HEADER_SEARCH_ROWS)]
        heads = [delimited.split(top, mark) for mark in delimited.candidate_delimiters(top)]
        return cls(name, heads, member, text)
