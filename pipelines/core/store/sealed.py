"""Files of the store with a seal: what they were made from, and a digest that shows damage.

Whatever has no valid seal is made again, so nothing in the store needs repair.
"""

import hashlib
import json
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any

import xxhash

from pipelines.core.store.atomic import read_json, write_json

# A process reads a file this large only once, unless the system says that it has changed.
_LARGE_BYTES = 2**28


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=str, sort_keys=True).encode()).hexdigest()


def checksum_of(path: Path) -> str:
    """It shows damage or change, at several times the speed of SHA-256."""
    status = path.stat()
    if status.st_size < _LARGE_BYTES:
        return _checksum(path)
    return _remembered(path, status.st_ino, status.st_size, status.st_ctime_ns, status.st_mtime_ns)


@lru_cache(maxsize=8)
def _remembered(path: Path, *_signature: int) -> str:
    return _checksum(path)


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, xxhash.xxh3_128).hexdigest()


def seal(path: Path, key: str, files: Iterable[Path], facts: dict[str, Any]) -> None:
    """`files` lie beside the seal at `path`."""
    seal_digests(path, key, {file.name: checksum_of(file) for file in files}, facts)


def seal_digests(path: Path, key: str, files: dict[str, str], facts: dict[str, Any]) -> None:
    """Does the same, from each file's name and digest."""
    content = {"key": key, "files": files, "facts": facts}
    write_json(path, {"content": content, "digest": digest(content)}, durable=False)


def unseal(path: Path, key: str | None) -> dict[str, Any] | None:
    """Gives the facts, if the files are whole and were made for `key`. None accepts any key."""
    stored = read_json(path)
    content = stored.get("content")
    if not content or stored.get("digest") != digest(content) or key not in (None, content["key"]):
        return None
    try:
        whole = all(checksum_of(path.with_name(n)) == own for n, own in content["files"].items())
    except OSError:
        return None
    return content["facts"] if whole else None
