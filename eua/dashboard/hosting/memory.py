"""Settings that keep a server with many threads small and quick."""

import ctypes
import gc
import platform
from functools import cache

_M_ARENA_MAX = -8  # from glibc's malloc.h
_MOST_HEAPS = 2


@cache
def limit_heaps() -> None:
    """Or glibc gives each visitor's thread a heap, which keeps the room that a city's map took."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, _MOST_HEAPS)


@cache
def exempt_libraries_from_collection() -> None:
    """Or each full collection of garbage scans every imported module, which takes 0.1 s."""
    gc.freeze()
