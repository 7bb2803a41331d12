"""What arrived, and what became of it."""

import pandas as pd
import pandera.pandas as pa

from schemas.base import Count, Date, Flag, Instant, Schema, Text, count, date, flag, instant, text


class Delivery(Schema):
    """One row per inbox file. Accepted, duplicate and quarantined rows add up to those read."""

    class Config:
        name = "deliveries"
        unique = ["source_file"]

    month: Date = date("First day of the inbox month. Empty for a misplaced file.", nullable=True)
    source_file: Text = text("The extract, relative to the home.")
    sha256: Text = text("Digest of its bytes.")
    profile: Text = text("The profiles that its tables were read with.", nullable=True)
    encoding: Text = text("Its text encoding, or workbook, or parquet.", nullable=True)
    status: Text = text(
        "accepted; partial, if rows or a sheet are quarantined; or quarantined, if all of it is.",
        isin=("accepted", "partial", "quarantined"),
    )
    rows_read: Count = count(
        "Rows under the header, less blanks, comments, footers and those filtered out.",
        ge=0,
    )
    rows_accepted: Count = count("Rows that became records, superseded ones included.", ge=0)
    rows_duplicate: Count = count("Rows that repeat an earlier row of the same table.", ge=0)
    rows_quarantined: Count = count("Rows listed in quarantine.", ge=0)

    @pa.dataframe_check(error="rows read are not all accounted for")
    @classmethod
    def accounted_for(cls, rows: pd.DataFrame) -> pd.Series:
        parts = rows[["rows_accepted", "rows_duplicate", "rows_quarantined"]]
        return parts.sum(axis=1) == rows["rows_read"]


class ParsedFile(Schema):
    """One row per inbox file. Its validated records are kept beside it, by kind."""

    class Config:
        name = "parsed_records"
        unique = ["source_file"]

    month: Date = date("First day of the inbox month. Empty for a misplaced file.", nullable=True)
    source_file: Text = text("The extract, relative to the home.")
    sha256: Text = text("Digest of its bytes.")
    profile: Text = text("The profiles that its tables were read with.", nullable=True)
    encoding: Text = text("Its text encoding, or its kind of file.", nullable=True)
    rows_read: Count = count("Rows under the header.", ge=0)
    rows_duplicate: Count = count("Rows that repeat an earlier row of the same table.", ge=0)


class Quarantine(Schema):
    """One row per rejected row or file. It stays in the inbox, and is read again once mended."""

    class Config:
        name = "quarantine"

    source_file: Text = text("The extract, relative to the home.")
    source_sheet: Text = text("Sheet of a workbook or member of an archive.", nullable=True)
    source_row: Count = count("Line or row. Empty for a whole file or sheet.", nullable=True)
    reason: Text = text("Why it was rejected, and how to mend it.")
    raw: Text = text("The row as it was read.", nullable=True)


class Notice(Schema):
    """One row per warning: something that was accepted, but deserves a look."""

    class Config:
        name = "warnings"

    kind: Text = text("The check that raised it.")
    unit: Text = text("The unit concerned.", nullable=True)
    source_file: Text = text("The extract concerned.", nullable=True)
    source_sheet: Text = text("Sheet of a workbook or member of an archive.", nullable=True)
    source_row: Count = count("Line or row.", nullable=True)
    message: Text = text("What was found, and what was done about it.")


class Report(Schema):
    """One row per table that was read: which source spoke, and of which days."""

    class Config:
        name = "reports"

    source_file: Text = text("The extract, relative to the home.")
    month: Date = date("First day of the inbox month.")
    feed: Text = text("The source system.")
    shape: Text = text("The profile's shape.")
    timezone: Text = text("Zone of the table's local times.")
    deepest_derating: Flag = flag("Whether overlapping deratings count as the deepest of them.")
    stacked_deratings: Flag = flag("Whether the MW left allow for every earlier derating.")
    join_seconds: Count = count("Rows at most this far apart have no service between them.")
    unique_codes: Flag = flag("Whether a unit_code is one unit, whatever its name.")
    uses: Text = text("Its shape, its profile's rarer rules, and the rarer columns with values.")
    reported_at: Instant = instant("Instant of a snapshot, in UTC.", nullable=True)


class Publication(Schema):
    """One row per vintage in this file."""

    class Config:
        name = "vintages"
        unique = ["as_of"]

    as_of: Date = date("Last day of the month up to which the run used data.")
    latest: Flag = flag("Whether the latest_ views and the tables without as_of show this vintage.")
    published_at: Instant = instant("When it was published, in UTC.")
    relmodels_version: Text = text("The version that computed it.")
    fingerprint: Text = text("Digest of the inbox, profiles, settings and code that it came from.")
    settings: Text = text("The settings that results depend on, as JSON.")
    now: Instant = instant(
        "The last instant that its records reach, in UTC. Forecasts start from it. It is empty in "
        "a vintage whose forecasts all count from the end of as_of.",
        nullable=True,
    )


class RankedFile(Schema):
    """One row per file, in the order in which later deliveries correct earlier ones."""

    class Config:
        name = "files"

    source_file: Text = text("The extract, relative to the home.")
    month: Date = date("First day of its inbox month, if it is in one.", nullable=True)
    delivery: Count = count("Its place in that order.", ge=0)


class UnknownState(Schema):
    """One row per change of state that was quarantined, after which a unit's state is unknown."""

    class Config:
        name = "unknown_states"

    source_file: Text = text("The extract, relative to the home.")
    feed: Text = text("Its source.")
    unit_key: Text = text("The unit's name, as names are compared.")
    start: Instant = instant("The time of the change, in UTC.")
    source_row: Count = count("Line or row in that extract.", ge=1)
