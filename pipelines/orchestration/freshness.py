"""What the published file is behind on: the calendar, or the inbox."""

from datetime import date

from duckdb import DuckDBPyConnection

from pipelines.core import months
from pipelines.core.inbox import InboxFile

# With a delivery every month, the newest month is at most 31 days old, plus the days that it takes.
STALE_AFTER_DAYS = 45

# A register, or old events in a new month's folder, brings no new hours.
_NEWEST = """select coalesce(
    (select max(month) from availability_monthly), (select max(as_of) from vintages where latest)
)"""


def staleness(db: DuckDBPyConnection, today: date) -> str | None:
    """Gives a sentence, if the newest month of data in this published file is old."""
    month = months.month_of(db.execute(_NEWEST).fetchall()[0][0])
    days = (today - months.last_day(month)).days
    if days <= STALE_AFTER_DAYS:
        return None
    return f"The newest month of data is {month}, which ended {days:,} days ago."


def unpublished(db: DuckDBPyConnection, files: list[InboxFile]) -> list[str]:
    """Gives the names of the files that are new, changed or gone since it was published."""
    published = dict(db.execute("select source_file, sha256 from deliveries").fetchall())
    present = {file.name: file.sha256 for file in files}
    return sorted({name for name, _ in published.items() ^ present.items()})
