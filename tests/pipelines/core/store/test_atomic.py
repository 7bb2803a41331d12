"""Sending a file to the disk while it is written."""

import errno
import os
import threading

import pytest

from pipelines.core.store.atomic import flushing


def test_a_write_that_fails_on_its_way_to_the_disk_is_reported(tmp_path, monkeypatch):
    tried = threading.Event()

    def full(_):
        tried.set()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    (path := tmp_path / "copy").touch()
    with pytest.raises(OSError, match="No space"), flushing(path):
        assert tried.wait(30)
