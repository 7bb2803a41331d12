"""What a refit's results depend on. It is light enough to ask before Dagster is loaded."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from pipelines.core import months
from pipelines.core.code import release_digest
from pipelines.core.errors import UserError
from pipelines.core.home import Home
from pipelines.core.inbox import InboxFile, describe_strays, list_inbox, sha256_of
from pipelines.core.settings import Settings, load_settings
from pipelines.core.store.sealed import digest


@dataclass(frozen=True)
class Inputs:
    """One look at the home. A refit keeps to it, whatever arrives meanwhile.

    With a `trial_store`, the home's own store is only read. `later_files` are set aside, so that a
    past vintage is made from what was known then.
    """

    home: Home
    settings: Settings
    files: list[InboxFile]
    month: str
    newest_month: str
    trial_store: Path | None = None
    later_files: tuple[InboxFile, ...] = ()
    looked_at: datetime = field(default_factory=lambda: datetime.now(UTC))

    @classmethod
    def of(cls, home: Home, as_of: str | None = None, as_known: bool = False) -> "Inputs":
        settings = load_settings(home.require())
        files = list_inbox(home, settings.settle_seconds)
        delivered = [file.month for file in files if file.month and file.settled]
        if not delivered:
            raise UserError(
                f"{home.inbox} has no extract in a month's folder, such as inbox/2024-03. "
                + (describe_strays(files) or "Add some with `relmodels add PATH`.")
            )
        # A folder of a month to come holds plans, and reports on nothing yet.
        newest = min(max(delivered), months.month_of(date.today()))
        month = newest if as_of is None else months.parse_month(as_of, "as_of")
        if month > max(months.month_of(date.today()), *delivered):
            raise UserError(
                f"as_of {month} is in the future. The newest inbox month is {max(delivered)}."
            )
        if as_known and month < min(delivered):
            raise UserError(f"Nothing was known in {month}: the inbox begins at {min(delivered)}.")
        later = tuple(file for file in files if as_known and (file.month or "") > month)
        known = [file for file in files if file not in later] if later else files
        return cls(home, settings, known, month, newest, later_files=later)

    @property
    def store(self) -> Path:
        return self.trial_store or self.home.store

    @property
    def as_of(self) -> date:
        return months.last_day(self.month)

    @property
    def now(self) -> datetime | None:
        """Gives the start of the present hour, in UTC.

        It is None once as_of has ended in every zone.
        """
        hour = self.looked_at.replace(minute=0, second=0, microsecond=0, tzinfo=None)
        return hour if (hour - timedelta(hours=12)).date() <= self.as_of else None

    def supersedes(self, latest: date) -> bool:
        """Tells whether this vintage becomes the latest. One past the inbox's end gives way."""
        return self.month >= min(months.month_of(latest), self.newest_month)

    @property
    def fingerprint(self) -> str:
        """Gives one digest of it all, by which a whole vintage is known to be up to date."""
        profiles = [(p.name, sha256_of(p)) for p in sorted(self.home.profiles.glob("*.toml"))]
        files = [(file.name, file.sha256, file.settled) for file in self.files]
        return digest(
            release_digest(), self.month, self.now, self.settings.results_digest(), profiles, files
        )
