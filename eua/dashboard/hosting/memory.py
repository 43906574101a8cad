"""Settings that keep a server with many threads small and quick."""

import ctypes
import gc
import platform
from functools import cache

_M_ARENA_MAX = -8  # from glibc's malloc.h
_MOST_HEAPS = 2  # Python runs one thread at a time, so more would gain little


@cache
def limit_heaps() -> None:
    """Stop glibc from giving each visitor's thread a heap, which would keep a city's memory."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, _MOST_HEAPS)


@cache
def exempt_libraries_from_collection() -> None:
    """Stop each full garbage collection from scanning every imported module, which takes 0.1 s."""
    gc.freeze()
