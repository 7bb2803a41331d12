"""The files in the inbox."""

import hashlib
import re
import time
from dataclasses import dataclass
from pathlib import Path

from pipelines.core.home import Home
from pipelines.core.months import is_month

_UNFINISHED = (".part", ".partial", ".filepart", ".crdownload", ".tmp", ".swp", ".lock", "~")
_NAMED = 5


def is_clutter(name: str) -> bool:
    """Matches hidden files, Office's lock files, and downloads or copies with a temporary name."""
    name = name.casefold()
    return (
        name.startswith((".", "~$"))
        or name.endswith(_UNFINISHED)
        or name in ("thumbs.db", "desktop.ini")
    )


def files_under(folder: Path) -> list[Path]:
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file() and not any(map(is_clutter, path.relative_to(folder).parts))
    )


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass(frozen=True)
class InboxFile:
    """`month` is None for a file outside any month's folder, and `sha256` empty if unreadable."""

    path: Path
    name: str
    month: str | None
    sha256: str
    settled: bool = True

    @property
    def order(self) -> tuple[str, list[str | int], str]:
        """Deliveries rank by month, then by name: events.csv, events.2.csv, events.10.csv."""
        parts = re.split(r"([0-9]+)", self.name.rpartition(".")[0].casefold() or self.name)
        return self.month or "", [int(p) if i % 2 else p for i, p in enumerate(parts)], self.name


def list_inbox(home: Home, settle_seconds: float = 0) -> list[InboxFile]:
    """Gives every file, in the order of delivery.

    It waits to see whether fresh files are still growing.
    """
    before = {path: _signature(path) for path in files_under(home.inbox)}
    ages = [time.time() - stamp[1] / 1e9 for stamp in before.values() if stamp]
    youngest = min((age for age in ages if age > -60), default=settle_seconds)
    time.sleep(min(max(settle_seconds - youngest, 0), settle_seconds))
    files = []
    for path, stamp in before.items():
        try:
            digest = sha256_of(path)
        except FileNotFoundError:
            continue
        except OSError:
            digest = ""
        folders = path.relative_to(home.inbox).parts[:-1]
        month = folders[0] if folders and is_month(folders[0]) else None
        name = path.relative_to(home.root).as_posix().encode("utf-8", "backslashreplace").decode()
        files.append(InboxFile(path, name, month, digest, _signature(path) == stamp))
    return sorted(files, key=lambda file: file.order)


def describe_strays(files: list[InboxFile]) -> str:
    """Gives sentences about the files outside any month's folder. It is empty if there is none."""
    names = [file.name for file in files if file.month is None]
    if not names:
        return ""
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return (
        f"{', '.join(names[:_NAMED])}{more} {'is' if len(names) == 1 else 'are'} in no month's "
        "folder, and not read. `relmodels add PATH` files a copy; then remove the original."
    )


def month_signatures(home: Home) -> dict[str, list[tuple[str, int, int]]]:
    """Gives each month's files, with their sizes and times of change in nanoseconds."""
    signatures: dict[str, list[tuple[str, int, int]]] = {}
    for path in files_under(home.inbox):
        month = path.relative_to(home.inbox).parts[0]
        if is_month(month) and (stamp := _signature(path)):
            signatures.setdefault(month, []).append((path.name, *stamp))
    return signatures


def _signature(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
