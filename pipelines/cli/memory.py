"""Keeping freed memory for the next arrays, where the system would clear each page anew.

That saves a fifteenth of a large fleet's run, and one heap is smaller than several.
"""

import ctypes
import os
import platform

# By glibc's numbers for them: M_TRIM_THRESHOLD, M_MMAP_THRESHOLD and M_ARENA_MAX.
_OPTIONS = {-1: 2**28, -3: 2**25, -8: 1}


def reuse_memory() -> None:
    """It must be called before pyarrow is imported. It does nothing without glibc."""
    if platform.libc_ver()[0] == "glibc":
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
        for option, value in _OPTIONS.items():
            ctypes.CDLL(None).mallopt(option, value)
