"""Reading one file: each of its sheets is recognised, and converted or refused."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from pipelines.core.errors import Unreadable, UserError, suggestion
from pipelines.core.settings import ReadingSettings
from pipelines.core.text.decoding import Decoded, decode
from pipelines.core.text.names import word_key
from pipelines.ingest.conversion import converted
from pipelines.ingest.extract import Extract, Problem
from pipelines.ingest.files import limits
from pipelines.ingest.files.containers import Member, markup_refusal, members
from pipelines.ingest.grids.json_tables import json_sheets
from pipelines.ingest.grids.json_values import is_json
from pipelines.ingest.grids.sheet import Sheet
from pipelines.ingest.grids.text import Text
from pipelines.ingest.grids.workbooks import parquet_grid, workbook_sheets
from pipelines.ingest.shapes import SHAPES
from pipelines.ingest.tables.match import Match
from pipelines.ingest.tables.profile import Profile
from pipelines.ingest.tables.recognise import Unrecognised, recognise


@dataclass(frozen=True)
class Reader:
    settings: ReadingSettings
    profiles: dict[str, Profile]

    def __post_init__(self) -> None:
        name = self.settings.profile
        if name and name not in self.profiles:
            hint = suggestion(name, self.profiles)
            raise UserError(f'relmodels.toml: there is no profile "{name}".{hint}')

    def read(self, name: str, data: bytes) -> Extract:
        """Never raises for what a file holds."""
        extract = Extract(sha256=hashlib.sha256(data).hexdigest())
        unrecognised: list[tuple[Sheet, Unrecognised]] = []
        try:
            for sheet in self.sheets(name, data, extract):
                try:
                    match = self._recognise(name, sheet)
                    table, problems = converted(sheet, match, self.settings, name)
                    extract.tables.append(table)
                    table.rows_read += len(sheet.broken)
                    extract.problems += problems + [
                        Problem("row", line.reason, sheet.name, line.line, line.raw)
                        for line in sheet.broken
                    ]
                except Unrecognised as error:
                    unrecognised.append((sheet, error))
                except Unreadable as error:
                    extract.problems.append(Problem("file", str(error), sheet.name))
        except Unreadable as error:
            return replace(extract, tables=[], problems=[Problem("file", str(error))])
        _report_unrecognised(unrecognised, extract)
        if not extract.tables and not any(p.check == "file" for p in extract.problems):
            extract.problems.append(Problem("file", "it is empty."))
        return extract

    def sheets(self, file_name: str, data: bytes, extract: Extract) -> Iterator[Sheet]:
        limits.enforce("bytes", len(data), limits.FILE_BYTES)
        for member in members(data):
            try:
                if member.format == "parquet":
                    extract.encodings.append("parquet")
                    yield Sheet(member.name or None, [parquet_grid(member.data)], member)
                elif member.format == "workbook":
                    extract.encodings.append("workbook")
                    for title, grid, hidden in workbook_sheets(member.data):
                        name = f"{member.name}/{title}".lstrip("/")
                        # A CSV file that a spreadsheet of another country opened is one column.
                        if all(len(row) == 1 for row in grid.rows):
                            text = Text.of_lines([f"{cell}\n" for (cell,) in grid.rows])
                            yield replace(Sheet.of_text(name, text, member), hidden=hidden)
                        else:
                            yield Sheet(name, [grid], member, hidden=hidden)
                elif member.format == "markup":
                    yield Sheet(member.name or None, [], member)
                elif member.data.strip():
                    yield from _text_sheets(member, self._decoded(file_name, member), extract)
            except Unreadable as error:
                if not member.name:
                    raise
                extract.problems.append(Problem("file", str(error), member.name))

    def _recognise(self, name: str, sheet: Sheet) -> Match:
        if sheet.member.format == "markup":
            raise Unrecognised(markup_refusal(sheet.member.data), near=False)
        if sheet.hidden:
            message = "the sheet is hidden, as old copies often are. Unhide it if its rows count."
            raise Unrecognised(message, near=False)
        profiles = [(profile, SHAPES[profile.shape]) for profile in self.profiles.values()]
        return recognise(sheet.heads, profiles, name, self.settings.profile)

    def _decoded(self, file_name: str, member: Member) -> Decoded:
        """Decodes in a profile's code page, if the header is that profile's when it is read so."""
        for page in sorted({profile.encoding for profile in self.profiles.values()} - {"auto"}):
            with suppress(Unreadable):
                decoded = decode(member.data, page)
                # Unicode says what it is, whatever the profile expects.
                if decoded.encoding != page:
                    return decoded
                sheets = _text_sheets(member, decoded, Extract())
                if page in (self._encoding_asked_by(file_name, sheet) for sheet in sheets):
                    return decoded
        return decode(member.data, self.settings.encoding)

    def _encoding_asked_by(self, file_name: str, sheet: Sheet) -> str:
        """Gives its profile's, or else the nearest's, so that a refusal names what is lacking."""
        try:
            return self._recognise(file_name, sheet).profile.encoding
        except Unrecognised as error:
            return error.nearest.encoding if error.nearest else "auto"


def _text_sheets(member: Member, decoded: Decoded, extract: Extract) -> list[Sheet]:
    extract.encodings.append(decoded.encoding)
    if decoded.warning:
        extract.problems.append(Problem("encoding", decoded.warning, member.name or None))
    if is_json(decoded.text):
        return json_sheets(decoded.text, member)
    return [Sheet.of_text(member.name or None, Text(decoded.text), member)]


def _report_unrecognised(unrecognised: list[tuple[Sheet, Unrecognised]], extract: Extract) -> None:
    """A cover sheet or a read-me beside the data is a warning. A table that is lost is not."""
    expected = {word_key(name) for table in extract.tables for name in table.profile.other_sheets}
    anything_read = bool(extract.tables) or any(p.check == "file" for p in extract.problems)
    for sheet, error in sorted(
        unrecognised, key=lambda pair: (not pair[1].near, not pair[0].hidden)
    ):
        if word_key((sheet.name or "").rpartition("/")[2]) in expected:
            continue
        if error.near or not anything_read:
            extract.problems.append(Problem("file", str(error), sheet.name))
            anything_read = True
        else:
            extract.problems.append(
                Problem("ignored_sheet", f"It is not read: {error}", sheet.name)
            )
