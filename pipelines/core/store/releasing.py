"""Putting a copy of the archive in the place of the published file."""

import os
import shutil
import stat
import time
from contextlib import suppress
from pathlib import Path

from pipelines.core.errors import UserError
from pipelines.core.home import Home
from pipelines.core.store.archive import archive_path, note_release
from pipelines.core.store.atomic import flushing, replacing, sync
from pipelines.core.store.guard import guard_for, has_writes, is_guarded, log_of
from pipelines.core.store.published import is_held


def release(home: Home) -> None:
    # Windows refuses to replace a file that is open, so a passing reader gets some time.
    for attempts_left in range(10, -1, -1):
        try:
            _replace(home)
            break
        except PermissionError:
            if not attempts_left:
                raise UserError(
                    f"{home.database} cannot be replaced: it is open in another program, or its "
                    "folder is read-only. Close it and run again. The new vintage is not lost."
                ) from None
            time.sleep(1)
    note_release(home)


def _replace(home: Home) -> None:
    database, log = home.database, log_of(home.database)
    with replacing(database, durable=False) as temporary:
        # Nobody who may not read the published file may read its successor meanwhile.
        temporary.touch(0o600 if database.is_file() else 0o666)
        with flushing(temporary):
            shutil.copyfile(archive_path(home), temporary)
        sync(temporary)
        _copy_permissions(database, temporary)
        # A guard that is still untouched may be for a connection to an even older file.
        is_waiting = is_guarded(database) and not has_writes(database)
        if os.name == "posix" and (is_held(database) or is_waiting):
            with replacing(log, durable=False) as guard:
                guard.write_bytes(guard_for(temporary))
                _copy_permissions(database, guard)
        else:
            log.unlink(missing_ok=True)


def _copy_permissions(old: Path, new: Path) -> None:
    """Copies the mode and access list, and the group and owner if this account may give them."""
    if not old.is_file():
        return
    status = old.stat()
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)
    if hasattr(os, "setxattr"):
        with suppress(OSError):
            name = "system.posix_acl_access"
            os.setxattr(new, name, os.getxattr(old, name))
    with suppress(PermissionError):
        new.chmod(stat.S_IMODE(status.st_mode))
