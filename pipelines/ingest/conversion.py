"""One recognised table, turned into records."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipelines.core.settings import ReadingSettings
from pipelines.core.text.names import name_key
from pipelines.ingest.extract import Problem, Table
from pipelines.ingest.grids.sheet import Sheet
from pipelines.ingest.records.rows import Rows
from pipelines.ingest.records.validation import completed, reject_invalid
from pipelines.ingest.shapes import SHAPES
from pipelines.ingest.shapes.periods import day_by_day
from pipelines.ingest.shapes.repeats import without_repeats
from pipelines.ingest.shapes.states import known_codes
from pipelines.ingest.tables.body import Body, body_of
from pipelines.ingest.tables.evidence import SAMPLE_ROWS, nested_columns, refined, unread_lookalikes
from pipelines.ingest.tables.layout import arranged
from pipelines.ingest.tables.match import Match

_RAW_CHARACTERS = 2000
# The sources whose columns people name themselves.
_BY_HAND = ("native", "performance")


def converted(
    sheet: Sheet, match: Match, settings: ReadingSettings, file_name: str
) -> tuple[Table, list[Problem]]:
    profile, shape = match.profile, SHAPES[match.profile.shape]
    body = body_of(sheet, match)
    sample = body.rows[:SAMPLE_ROWS].rows()
    match = refined(match, sample, known_codes(profile))
    titles = [" ".join(filter(None, row)) for row in match.grid.rows[: match.header_index]]
    if sheet.text is not None:
        titles = sheet.text.head(match.grid.lines[match.header_index] - 1)
    own_name = sheet.member.name.rpartition("/")[2] or file_name
    block, cells = arranged(body.rows, match, titles, own_name)
    rows = Rows(match, block, cells, settings, [*titles, own_name])
    given = shape.convert(rows)
    records = completed(rows, given, shape.schema)
    reject_invalid(rows, records, shape.schema)

    # A row that names several units is quarantined whole, for its first fault.
    rejected = {rows.line(i): i for i in sorted(rows.reasons, reverse=True)}
    accepted = ~np.isin(block.lines, list(rejected))
    records = records.assign(source_sheet=rows.constant(sheet.name, "str"), source_row=block.lines)
    is_changes = shape.name == "state-change"
    zone = rows.zone
    if not isinstance(rows.zones, str):
        records["timezone"] = rows.zones
        zone = next(iter(rows.zones[accepted].mode()), zone)
    unknown = _unknown_states(records, accepted) if is_changes else []
    records = without_repeats(records[accepted] if rejected else records, is_changes)
    read, kept = (_distinct(lines) for lines in (block.lines, records["source_row"].to_numpy()))
    if "daily" in records:
        records = day_by_day(records, records.get("timezone", zone))
        lines = records["source_row"].to_numpy()
        records["source_part"] = (
            np.arange(len(lines)) - lines.searchsorted(lines) if kept < len(lines) else 0
        )
    table = Table(
        profile,
        shape.schema.table_name(),
        zone,
        records,
        read,
        read - len(rejected) - kept,
        given.attrs.get("reported_at"),
        given.attrs.get("updated_at"),
        unknown,
        {
            field: match.title(field).strip()
            for field in match.positions
            if field in profile.columns
        },
    )
    joint = match.grid.delimiter or "\t"
    problems = [
        Problem(
            "row",
            f"{rows.reasons[i]}.",
            sheet.name,
            line,
            joint.join(block.row(i))[:_RAW_CHARACTERS],
        )
        for line, i in sorted(rejected.items())
    ]
    warnings = dict.fromkeys((*rows.warnings, *_left_out(match, body, sample)))
    return table, problems + [
        Problem(check, text, sheet.name, line) for check, line, text in warnings
    ]


def _distinct(lines: np.ndarray) -> int:
    return int(np.count_nonzero(np.diff(lines, prepend=-1)))


def _unknown_states(records: pd.DataFrame, accepted: np.ndarray) -> list[tuple[str, str, int]]:
    """A change whose time cannot be read may have come at once after the unit's row before."""
    if accepted.all():
        return []
    units, starts = records["unit"].map(name_key, na_action="ignore"), records["start"]
    steps = starts.groupby(units).diff().dt.total_seconds()
    by_unit = starts.groupby(units)
    before = by_unit.bfill() if (steps < 0).sum() > (steps > 0).sum() else by_unit.ffill()
    since = starts.fillna(before + pd.Timedelta(seconds=1))
    known = ~accepted & units.notna() & since.notna()
    lines = records["source_row"][known].tolist()
    return list(zip(units[known], since[known].map(str), lines, strict=True))


def _left_out(
    match: Match, body: Body, sample: list[list[str]]
) -> Iterator[tuple[str, int | None, str]]:
    """Gives warnings of what a table holds besides its records."""
    profile = match.profile
    for line, text in body.passed_over:
        yield "not_a_record", line, f'"{text[:200]}" is taken for a comment or total, not a record.'
    if match.table_above:
        message = "Another table seems to begin here, and is not read. Give it a sheet of its own."
        yield "ignored_table", match.table_above, message
    for name in unread_lookalikes(match, sample) if profile.feed in _BY_HAND else []:
        yield (
            "ignored_column",
            match.grid.lines[match.header_index],
            f'The column "{name}" is not read. If it should be, rename it or map it in a profile.',
        )
    for name, line in nested_columns(match, body.rows):
        yield (
            "nested_rows",
            line,
            f'The column "{name}" holds rows of its own, here first, and they are not read. If '
            "they part an event into steps, deliver a row for each step.",
        )
    if not profile.verified:
        message = "is unverified: compare its records with the source."
        yield "unverified_profile", None, f'The profile "{profile.name}" {message}'
