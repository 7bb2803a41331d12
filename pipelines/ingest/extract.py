"""What reading one file gives: its records, its quarantined rows and its warnings."""

from dataclasses import dataclass, field

import pandas as pd

from pipelines.ingest.tables.profile import Profile


@dataclass(frozen=True)
class Problem:
    """`check` is "row" or "file" for what is quarantined, else the name of a warning."""

    check: str
    message: str
    sheet: str | None = None
    row: int | None = None
    raw: str | None = None


@dataclass
class Table:
    """One recognised table of a file. `records` holds the accepted rows."""

    profile: Profile
    kind: str
    timezone: str
    records: pd.DataFrame
    rows_read: int
    rows_duplicate: int
    reported_at: pd.Timestamp | None
    # When its source last wrote to any of its rows.
    updated_at: pd.Timestamp | None
    # The unit_key and start of each change of state that was quarantined, and its line.
    unknown_states: list[tuple[str, str, int]]
    # The header of each field's column.
    headers: dict[str, str]


@dataclass
class Extract:
    encodings: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # Of the bytes that were read. Empty if they could not be loaded.
    sha256: str = ""
