"""Entering a home to write in it: one writer at a time, and only in a format that is known."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from pipelines.core.errors import UserError
from pipelines.core.home import Home
from pipelines.core.store.atomic import read_json, write_json
from pipelines.core.store.published import FORMAT_VERSION, read_state, refuse_newer

# Raised when tables or caches get other names, so that the old ones do not take up room for ever.
_LAYOUT = {"layout": 4}
_locks: dict[Home, FileLock] = {}


def check_formats(home: Home) -> None:
    """Refuse a home that a later release has written, before anything in it is touched."""
    stated = read_json(home.store / "format.json").get("format_version")
    if isinstance(stated, int):
        refuse_newer(stated, home.store)
    read_state(home.database)


def is_busy(home: Home) -> bool:
    """Tells whether a run holds the home's lock."""
    if not (home.store / "lock").is_file():
        return False
    try:
        with FileLock(home.store / "lock", timeout=0):
            return False
    except Timeout:
        return True


@contextmanager
def writing(home: Home, wait_seconds: float, on_wait: Callable[[str], None]) -> Iterator[None]:
    """Hold the home's lock. The system frees it if the process dies. It can be nested."""
    lock = _locks.setdefault(home, FileLock(home.store / "lock"))
    if lock.is_locked:
        yield
        return
    check_formats(home)
    if home.store.is_file():
        home.store.unlink()
    home.store.mkdir(exist_ok=True)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        on_wait(f"Another run is working in {home.root}. Waiting for it to end.")
        try:
            lock.acquire(timeout=wait_seconds)
        except Timeout:
            raise UserError(
                f"Another run is still working in {home.root} after wait_seconds = "
                f"{wait_seconds:g}. Nothing was changed: run again when it has ended."
            ) from None
    try:
        _tidy(home)
        yield
    finally:
        lock.release()


def _tidy(home: Home) -> None:
    """Clear what a killed run or an earlier release left. Nothing in it needs migration."""
    if read_json(home.store / "layout.json") != _LAYOUT:
        for folder in ("tables", "cache"):
            shutil.rmtree(home.store / folder, ignore_errors=True)
        write_json(home.store / "layout.json", _LAYOUT)
    shutil.rmtree(home.store / "scratch", ignore_errors=True)
    (home.store / "scratch").mkdir(exist_ok=True)
    for folder in ("parsed", "tables", "cache"):
        for leftover in (home.store / folder).rglob("*.tmp"):
            leftover.unlink()
    for leftover in (*home.store.glob(".*.tmp"), *home.root.glob(f".{'?' * 32}.tmp")):
        leftover.unlink()
    if read_json(home.store / "format.json").get("format_version") != FORMAT_VERSION:
        write_json(home.store / "format.json", {"format_version": FORMAT_VERSION})
