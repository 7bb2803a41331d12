"""Keeping the writes of a connection to a replaced file away from the file that replaced it.

DuckDB finds a file's write-ahead log by its name alone, so every reader would replay those writes
onto the new file. Only files that old clients cannot open have logs that name their database. But
a connection appends to a log that exists, and nobody replays a log which says that the file has
all of it already. The guard is such a log.
"""

import struct
from pathlib import Path

# No entry begins like this, so a reader stops here, before whatever has been appended.
_TEXT = b"relmodels: this keeps the writes of an earlier connection from the published file.\n"
_HEAD_BYTES = 256
# Where the two headers of storage version 1.0 have their checkpoint's number and first block.
_CHECKPOINTS = (4096 + 8, 8192 + 8)


def log_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def guard_for(database: Path) -> bytes:
    """Gives the entry that marks this file's checkpoint, in DuckDB's serialisation, then the text.

    The text alone would be a torn log. A writer that had seen one would cut the next guard off.
    """
    with database.open("rb") as file:
        headers = file.read(3 * 4096)
    _, block = max(struct.unpack_from("<QQ", headers, at) for at in _CHECKPOINTS)
    number = bytearray()
    while block > 127:
        number.append(block & 127 | 128)
        block >>= 7
    number.append(block)
    # Field 100 is the type 99, a checkpoint. Field 101 is an object with the block as field 100.
    return b"\x64\x00\x63\x65\x00\x64\x00" + number + b"\xff\xff\xff\xff" + _TEXT


def is_guarded(database: Path) -> bool:
    return _TEXT in _head(database)


def has_writes(database: Path) -> bool:
    """Tells whether a connection has written to the log, behind a guard or not."""
    head = _head(database)
    return bool(head) and not head.endswith(_TEXT)


def _head(database: Path) -> bytes:
    try:
        with log_of(database).open("rb") as log:
            return log.read(_HEAD_BYTES)
    except FileNotFoundError:
        return b""
    except OSError:
        return b"unreadable"
