"""What an ods file says of its cells that its reader does not pass on, and its true size.

One element can stand for a million rows, so the limits are enforced before the reader runs.
"""

import re
import zipfile
from itertools import product
from xml.etree.ElementTree import Element, iterparse

from pipelines.ingest.files import limits
from pipelines.ingest.grids.cells import Mark

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")


def ods_marks(archive: zipfile.ZipFile) -> dict[str, list[Mark]]:
    """Gives each sheet's marks, by the sheet's name."""
    sheets: dict[str, list[Mark]] = {}
    marks: list[Mark] = []
    top = width = unpacked = 0
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name", "")], marks, top, width = marks, [], 0, 0
        elif element.tag == f"{_TABLE}table-row":
            rows, left = _repeats(element, "rows", top), 0
            for cell in element:
                columns = _repeats(cell, "columns", left)
                if len(cell) or cell.get(f"{_OFFICE}value-type"):
                    width, text = max(width, columns.stop), "".join(cell.itertext())
                    unpacked += len(text) * len(rows) * len(columns)
                    limits.enforce_grid(rows.stop, width)
                    limits.enforce("bytes unpacked", unpacked, limits.UNPACKED_BYTES)
                    marks += _marks(cell, text, rows, columns)
                left = columns.stop
            top = rows.stop
            element.clear()
    return sheets


def _repeats(element: Element, direction: str, first: int) -> range:
    return range(first, first + int(element.get(f"{_TABLE}number-{direction}-repeated", 1)))


def _marks(cell: Element, text: str, rows: range, columns: range) -> list[Mark]:
    if cell.get(f"{_OFFICE}value-type") == "percentage":
        return [Mark(*place, number_format="0%") for place in product(rows, columns)]
    if _ERROR.fullmatch(text) or re.fullmatch(r"0\d+", text):
        return [Mark(*place, text) for place in product(rows, columns)]
    spanned = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
    return [Mark(rows.start, columns.start, rows_merged=spanned)] if spanned > 1 else []
