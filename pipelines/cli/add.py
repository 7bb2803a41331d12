"""`relmodels add`."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from functools import cached_property
from itertools import count, takewhile
from pathlib import Path

from rich.console import Console
from rich.progress import track

from pipelines.cli.printing.terminal import located, say, warn
from pipelines.core import months
from pipelines.core.errors import UserError
from pipelines.core.home import Home
from pipelines.core.inbox import InboxFile, files_under, is_clutter, month_signatures, sha256_of
from pipelines.core.settings import load_settings
from pipelines.core.store.atomic import replacing
from pipelines.core.text.wording import counted
from pipelines.ingest.dating import Choice, Dates
from pipelines.ingest.extract import Extract
from pipelines.ingest.parsed import ParsedFiles, load_bytes, read_loaded
from pipelines.ingest.profiles import load_profiles
from pipelines.ingest.reader import Reader

_LISTED = 12
_PROVISIONAL = ".undated"


def add_files(
    home: Home,
    paths: Iterable[Path],
    month: str | None,
    replace: bool = False,
    most_named: int = _LISTED,
) -> None:
    files = [file for path in paths for file in (files_under(path) if path.is_dir() else [path])]
    files = [file for file in files if not is_clutter(file.name)]
    if not files:
        raise UserError("There is no file to add. Hidden, lock and temporary files are left out.")
    stated = months.parse_month(month, "--month") if month else None
    names = {
        file: stated or (file.parent.name if months.is_month(file.parent.name) else None)
        for file in files
    }
    waiting = _waiting_for_a_month(home)
    dated = [*month_signatures(home).keys() - {p.parent.name for p in waiting}]
    filing = _Filing(home, replace)
    undecided = []
    for file, extract in _read(filing, names):
        dates = Dates.of(extract, file.name, date.today()) if extract else None
        if dates is None or dates.happened:
            choice = dates.choose(None) if dates else Choice(names[file])
            dated.append(filing.file(file, choice, "", extract))
        else:
            undecided.append((file, extract, dates))
    # These depend on the months before them, and those without dates on the newest of all.
    undecided.sort(key=lambda each: (each[2].scheduled or ["9999"])[-1])
    last_month = months.shift(months.month_of(date.today()), -1)
    for file, extract, dates in undecided:
        choice = dates.choose(max(dated, default=None))
        chosen = filing.file(file, choice, max(dated, default=last_month), extract)
        dated += [chosen] if choice.month else []
    newest = max(dated, default=last_month)
    added = filing.added
    if dated:
        _refile(home, waiting, newest)
    else:
        with (home.inbox / newest / _PROVISIONAL).open("a", encoding="utf-8") as marker:
            marker.writelines(f"{path.name}\n" for path in added if path)
        say(f"Nothing in the inbox has dates yet. These go under {newest} until something has.")
    new = sorted(path for path in added if path)
    for path in new if len(new) <= most_named else ():
        say(path.relative_to(home.root).as_posix())
    span = " to ".join(dict.fromkeys((new[0].parent.name, new[-1].parent.name))) if new else ""
    known = (
        f" {len(added) - len(new):,} of the same content were there already."
        if len(new) < len(added)
        else ""
    )
    say(f"Added {counted(len(new), 'file')}{f', under {span}' if span else ''}.{known}")
    for doubt in filing.doubts[:_LISTED]:
        warn(doubt)
    if len(filing.doubts) > _LISTED:
        warn(f"The month of {counted(len(filing.doubts) - _LISTED, 'more file')} is in doubt.")
    if filing.doubts:
        warn(
            "If a file reports on another month, remove it from the inbox, and add it again "
            "with --month YYYY-MM."
        )


class _Filing:
    """Copies files into the inbox, and keeps what was read of them for the next run."""

    def __init__(self, home: Home, replace: bool) -> None:
        self._home, self._replace = home, replace
        self._taken: set[Path] = set()
        self.added: list[Path | None] = []
        self.doubts: list[str] = []

    @cached_property
    def reader(self) -> Reader:
        return Reader(load_settings(self._home).reading(), load_profiles(self._home.profiles))

    @cached_property
    def _parsed(self) -> ParsedFiles:
        return ParsedFiles(self.reader, self._home.store / "parsed")

    def file(self, file: Path, choice: Choice, default: str, extract: Extract | None) -> str:
        """Gives the month that it went under."""
        month = choice.month or default
        # Namesakes in one command, as from two plants' folders, must not replace each other.
        target = self._home.inbox / month / file.name
        copy = _copy(file, target.parent, self._replace and target not in self._taken)
        if target not in self._taken:
            _warn_if_outranked(target, copy, file)
        self._taken.add(target)
        self.added.append(copy)
        if choice.doubt and copy:
            self.doubts.append(f"{file.name} is filed under {month}: {choice.doubt}.")
        # A file's name can decide its profile, so a copy under another name is read again.
        if extract and extract.sha256 and copy == target:
            name = target.relative_to(self._home.root).as_posix()
            with suppress(OSError, UnicodeError):
                self._parsed.keep(InboxFile(target, name, month, extract.sha256), extract)
        return month


def _read(filing: _Filing, names: dict[Path, str | None]) -> Iterator[tuple[Path, Extract | None]]:
    """Gives each file, with its contents if they have to tell its month."""
    # Faulty settings or profiles stop the command before it has copied anything.
    reader = None if all(names.values()) else filing.reader
    console = Console(stderr=True)
    for file in track(
        names, "Reading", console=console, transient=True, disable=not console.is_terminal
    ):
        if names[file] or reader is None:
            yield file, None
            continue
        extract = read_loaded(reader, (file.name, load_bytes(file)))
        for problem in extract.problems:
            if problem.check == "file":
                warn(
                    "Will be quarantined: "
                    + located(str(file), problem.sheet, None, problem.message)
                )
        yield file, extract


def _waiting_for_a_month(home: Home) -> list[Path]:
    """Gives files without dates put into an empty inbox, under a month that was only a guess."""
    folders = [marker.parent for marker in home.inbox.glob(f"*/{_PROVISIONAL}")]
    return [path for folder in folders for path in _listed(folder)]


def _listed(folder: Path) -> list[Path]:
    names = (folder / _PROVISIONAL).read_text(encoding="utf-8").splitlines()
    return [path for path in files_under(folder) if path.name in names]


def _refile(home: Home, waiting: list[Path], month: str) -> None:
    """Left where they are, their month would become the default as_of."""
    for path in waiting:
        if path.parent.name != month:
            _copy(path, home.inbox / month, replace=False)
            path.unlink()
            say(f"Moved {path.name} from {path.parent.name} to {month}.")
    for marker in home.inbox.glob(f"*/{_PROVISIONAL}"):
        marker.unlink()
        if not any(marker.parent.iterdir()):
            marker.parent.rmdir()


def _warn_if_outranked(target: Path, added: Path | None, file: Path) -> None:
    namesakes = list(takewhile(Path.exists, _namesakes(target)))
    if (
        added != namesakes[-1]
        and len(namesakes) > 1
        and sha256_of(namesakes[-1]) != sha256_of(file)
    ):
        warn(
            f"Warning: {namesakes[-1]} ranks after {file.name}, and supersedes it where they "
            "differ. Remove it if it is out of date."
        )


def _namesakes(path: Path) -> Iterator[Path]:
    yield path
    yield from (path.with_name(f"{path.stem}.{number}{path.suffix}") for number in count(2))


def _copy(file: Path, folder: Path, replace: bool) -> Path | None:
    """Gives None if the month has it already. A namesake is kept, and this one sorts after it."""
    digest, size = sha256_of(file), file.stat().st_size
    for target in _namesakes(folder / file.name):
        if not target.exists():
            break
        if target.stat().st_size == size and sha256_of(target) == digest:
            return None
        if replace:
            break
    with replacing(target) as temporary:
        shutil.copyfile(file, temporary)
    return target
