"""The folder that holds all state."""

import os
from dataclasses import dataclass
from pathlib import Path

from pipelines.core.errors import UserError

HOME_VARIABLE = "RELMODELS_HOME"


@dataclass(frozen=True)
class Home:
    root: Path

    @classmethod
    def locate(cls, given: str | Path | None = None) -> "Home":
        """Gives the given folder, else RELMODELS_HOME, else the current folder."""
        return cls(Path(given or os.environ.get(HOME_VARIABLE) or ".").expanduser().resolve())

    def require(self) -> "Home":
        if not (self.inbox.is_dir() or self.settings_file.is_file()):
            raise UserError(
                f"{self.root} is not a relmodels home: it has no inbox and no relmodels.toml. "
                f"Make one with `relmodels init DIR`, and name it with --home or {HOME_VARIABLE}."
            )
        return self

    def outside_inbox(self, path: Path) -> Path:
        """Gives a place to write to.

        In the inbox, the next run would take the output for an extract.
        """
        if path.resolve().is_relative_to(self.inbox.resolve()):
            raise UserError(f"{path} is in the inbox, which is for extracts. Name another place.")
        return path

    @property
    def settings_file(self) -> Path:
        return self.root / "relmodels.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def profiles(self) -> Path:
        return self.root / "profiles"

    @property
    def database(self) -> Path:
        return self.root / "reliability.duckdb"

    @property
    def plots(self) -> Path:
        return self.root / "plots"

    @property
    def report(self) -> Path:
        return self.root / "report"

    @property
    def closes(self) -> Path:
        return self.root / "closes"

    @property
    def store(self) -> Path:
        return self.root / ".store"
