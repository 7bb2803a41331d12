"""Files that are either whole or absent, whenever a process dies."""

import json
import os
import threading
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_FLUSH_SECONDS = 0.1


@contextmanager
def replacing(path: Path, scratch: Path | None = None, durable: bool = True) -> Iterator[Path]:
    """Gives a temporary path, which takes the place of `path` once the block has written it.

    A file that is `durable` is on the disk by then. One that has a seal need not be.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = (scratch or path.parent) / f".{uuid.uuid4().hex}.tmp"
    try:
        yield temporary
        if durable:
            sync(temporary)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def sync(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def flushing(path: Path) -> Iterator[None]:
    """Send a file to the disk while the block still writes it, so that its `sync` is short."""
    done = threading.Event()

    def flush() -> None:
        while not done.wait(_FLUSH_SECONDS):
            sync(path)

    with ThreadPoolExecutor(1) as pool:
        flushed = pool.submit(flush)
        try:
            yield
        finally:
            done.set()
    # The system reports a failed write only once.
    flushed.result()


def write_json(path: Path, value: Any, durable: bool = True) -> None:
    with replacing(path, durable=durable) as temporary:
        temporary.write_text(json.dumps(value, default=str), encoding="utf-8")


def read_json(path: Path) -> dict[str, Any]:
    """Gives the object in a file of the store. A missing or damaged file is an empty one."""
    try:
        value = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return value if isinstance(value, dict) else {}
