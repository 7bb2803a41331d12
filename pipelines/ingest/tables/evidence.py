"""What a table's values say about its columns, where their names do not settle it."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from difflib import get_close_matches

import pyarrow.compute as pc

from pipelines.core.text.names import word_key
from pipelines.ingest.grids.grid import Block
from pipelines.ingest.grids.json_tables import SEVERAL_NESTED_ROWS
from pipelines.ingest.tables.headers import header_key
from pipelines.ingest.tables.match import Match
from pipelines.ingest.values import dates

SAMPLE_ROWS = 200
_CLOCK = re.compile(r"(?:[01]?\d|2[0-4]):[0-5]\d(?::[0-5]\d)?(?:\s*[ap]m)?", re.IGNORECASE)
# Without its size a derating would count as an outage, and a time without its zone would shift.
_POWER = "mw|kw|derat|reduc|curtail|lost|loss|vykon|snizen|omezen|мвт|мощн|снижен|出力"
_SIZES = {"derate_mw", "derate_pct", "available_mw"}
_DERATED_HOURS = "derat|dh$|снижен|降"
_ZONE = "timezone|^tz$"


def refined(match: Match, sample: list[list[str]], codes: Collection[str]) -> Match:
    """`codes` are the keys of the state codes that are known."""
    positions = dict(match.positions)
    keys = list(map(header_key, match.header))

    def known_codes(at: int) -> tuple[int, int]:
        matched = [key for key in map(word_key, _values(sample, at)) if key in codes]
        return len(matched), len(set(matched))

    # "State" may be Missouri, and "Type" may say no more than "outage".
    rivals = [
        keys.index(k) for k in map(word_key, match.profile.columns.get("state", ())) if k in keys
    ]
    if len(rivals) > 1:
        positions["state"] = max(rivals, key=known_codes)

    # Times of day count whatever their header, if one follows each column of bare dates.
    times = [field for field in match.shape.times if field in positions]
    times = [field for field in times if field not in ("expected_end", "updated_at", "issued_at")]
    if "start" in times and all(
        f"{field}_clock" not in positions
        and _is_bare_date(sample, positions[field])
        and positions[field] + 1 not in positions.values()
        and positions[field] + 1 < len(keys)
        and _is_clock(sample, positions[field] + 1)
        for field in times
    ):
        positions |= {f"{field}_clock": positions[field] + 1 for field in times}
    return replace(match, positions=positions)


def unread_lookalikes(match: Match, sample: list[list[str]]) -> list[str]:
    """Gives the headers of unread columns that look like something that is lacking."""
    positions = match.positions
    lacking = [word_key(field) for field in match.profile.columns if field not in positions]
    telling = [_ZONE] if "start" in positions else []
    if "derate_mw" in match.shape.fields and _SIZES.isdisjoint(positions):
        telling.append(_POWER)
    if "derated_hours" in match.shape.fields and "eaf_pct" not in positions:
        telling.append(_DERATED_HOURS)
    lacks_clock = (
        "start" in positions
        and "start_clock" not in positions
        and _is_bare_date(sample, positions["start"])
    )
    return [
        cell.strip() or f"number {at + 1}"
        for at, cell in enumerate(match.header)
        if at not in positions.values()
        and _values(sample, at)
        and (
            get_close_matches(header_key(cell), lacking, 1, 0.8)
            or any(re.search(pattern, header_key(cell)) for pattern in telling)
            or (lacks_clock and _is_clock(sample, at))
            or (match.shape.name == "units" and _is_history(cell, sample, at))
        )
    ]


def nested_columns(match: Match, block: Block) -> Iterator[tuple[str, int]]:
    """Gives the columns of JSON in which a record lists several objects, and the first line."""
    for at, name in enumerate(match.header) if match.grid.delimiter is None else ():
        several = pc.match_substring_regex(block.column(at), SEVERAL_NESTED_ROWS)
        if (first := pc.index(several, True).as_py()) >= 0:
            yield name, int(block.lines[first])


def _values(rows: list[list[str]], at: int) -> list[str]:
    return [text for row in rows if at < len(row) and (text := row[at].strip())]


def _is_clock(rows: list[list[str]], at: int) -> bool:
    values = _values(rows, at)
    return sum(bool(_CLOCK.fullmatch(text)) for text in values) > len(values) / 2


def _is_history(title: str, rows: list[list[str]], at: int) -> bool:
    """A column for one period, or with times of day: its table is likely no register."""
    return bool(dates.first_day(title.strip())) or (
        not _is_bare_date(rows, at) and all(map(dates.readings, _values(rows, at)[:10]))
    )


def _is_bare_date(rows: list[list[str]], at: int) -> bool:
    return all(":" not in text or text.endswith(" 00:00:00") for text in _values(rows, at))
