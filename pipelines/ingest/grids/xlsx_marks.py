"""What an xlsx file says of its cells that its reader does not pass on.

The reader gives an error such as #REF! as empty, which would turn a broken end date into an open
event, and 88% as 0.88. It also allocates each sheet's whole rectangle, so one stray cell at
XFD1048576 would exhaust memory: the limits are enforced here, before it runs.
"""

import html
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from xml.etree import ElementTree

from pipelines.ingest.files import limits
from pipelines.ingest.grids.cells import Mark, changes_meaning

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]+)(\d+)"[^<>]*(?<!/)>')
_WHOLE_CELL = re.compile(rb"<(?:\w+:)?c ([^<>]*)(?<!/)>(.{0,10000}?)</(?:\w+:)?c>", re.DOTALL)
_ADDRESS = re.compile(rb'\br="([A-Z]+)(\d+)"')
_STYLE = re.compile(rb'\bs="(\d+)"')
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b[^<>]*>([^<]*)")
_SHARED_TEXT = re.compile(rb'\bt="s"[^<>]*>\s*<(?:\w+:)?v>(\d+)')
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}


def xlsx_marks(archive: zipfile.ZipFile) -> dict[str, list[Mark]]:
    """Gives each sheet's marks, by the sheet's name."""
    formats = _telling_formats(archive)
    signs = [b't="e"', b"<f>", b"<f ", b":f>", *(b's="%s"' % style for style in formats)]
    lengths = [len(text) for text in re.split(rb"</(?:\w+:)?si>", _part(archive, "sharedStrings"))]
    marks, unpacked = {}, 0
    for name, path in _sheet_paths(archive).items():
        xml = archive.read(path)
        rows, letters = 0, set()
        for cell in _FILLED_CELL.finditer(xml):
            letters.add(cell[1])
            rows = max(rows, int(cell[2]))
        limits.enforce_grid(rows, max(map(_column, letters), default=0))
        # A text is stored once, but read once for each cell that holds it.
        unpacked += sum(lengths[int(cell[1])] for cell in _SHARED_TEXT.finditer(xml))
        limits.enforce("bytes unpacked", unpacked, limits.UNPACKED_BYTES)
        if any(sign in xml for sign in signs):
            marks[name] = list(_marks(xml, formats))
    return marks


def _marks(xml: bytes, formats: dict[bytes, str]) -> Iterator[Mark]:
    for cell in _WHOLE_CELL.finditer(xml):
        attributes, content = cell.groups()
        value, formula = _VALUE.search(content), _FORMULA.search(content)
        style = _STYLE.search(attributes)
        text, number_format = None, formats.get(style[1], "") if style else ""
        if value and b't="e"' in attributes:
            text = value[1].decode()
        elif formula and not value and b't="str"' not in attributes:
            # A program wrote the formula, and no spreadsheet has computed it since.
            text = "=" + html.unescape(formula[1].decode())
        if (text or number_format) and (address := _ADDRESS.search(attributes)):
            yield Mark(int(address[2]) - 1, _column(address[1]) - 1, text, number_format)


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    path = f"xl/{name}.xml"
    return archive.read(path) if path in archive.namelist() else b""


def _telling_formats(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """Gives the number formats that change what a cell means, by the index of their style."""
    styles = ElementTree.fromstring(_part(archive, "styles") or "<none/>")
    codes = _BUILT_IN_FORMATS | {
        entry.get("numFmtId", ""): entry.get("formatCode", "")
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        b"%d" % index: code
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if changes_meaning(code := codes.get(style.get("numFmtId", ""), ""))
    }


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    stored = {PurePosixPath(path).parts[-2:]: path for path in archive.namelist()}
    targets = {
        link.get("Id"): stored.get(PurePosixPath(link.get("Target", "")).parts[-2:])
        for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    return {
        sheet.get("name", ""): path
        for sheet in ElementTree.fromstring(_part(archive, "workbook")).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and (path := targets.get(value))
    }


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number
