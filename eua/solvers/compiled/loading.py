"""Swaps compiled code in for the kernels, once they have work enough to be worth loading Numba.

Compiling is left to a process of its own, as a thread would hold up the search. Until that is done,
the kernels run as plain Python. The process fills Numba's cache even if this one ends first, unless
no cache can be kept: it then ends with this one.
"""

import atexit
import hashlib
import logging
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from eua.solvers import tuning
from eua.solvers.clock import Clock

HELPERS: list[Callable[..., Any]] = []
NOTICE = (
    "Compiling the search, which happens once and takes about 30 s. "
    "Until then, answers improve slowly."
)
_NOTICE_WITHOUT_A_CACHE = (
    "Compiling the search, which takes about 30 s. Until then, answers improve slowly. "
    "To compile only once, set NUMBA_CACHE_DIR to a folder that can be written to."
)
TEMPORARY_FLAG = "--temporary"
_MODULES = ("bidding", "covering", "ejection", "relinking", "rerouting", "resizing")
_PATIENCE_SECONDS = 0.02  # of plain Python; the default solve needs less, so it never loads Numba
# Kernels allocate nothing and raise nothing, so they need neither reference counts nor checks.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}

Dispatchers = dict[ModuleType, Any]  # Numba's function for the kernel of each module

compiling = threading.Event()
_ended = threading.Event()
_starting = threading.Lock()
_interpreted_seconds = 0.0


def after_interpreting(seconds: float, clock: Clock) -> None:
    """Count time spent in plain Python. Once it is enough, wait for loading, but not compiling."""
    global _interpreted_seconds
    _interpreted_seconds += seconds
    if _interpreted_seconds < _PATIENCE_SECONDS:
        return
    if _starting.acquire(blocking=False):
        try:
            threading.Thread(target=_load, name="eua-loading", daemon=True).start()
        except RuntimeError:  # the main thread has returned, and some Pythons then refuse threads
            _load()
    wait(clock)


def wait(clock: Clock) -> None:
    """Wait for any loading that has begun, but not for compiling."""
    while has_begun() and not compiling.is_set() and not _ended.wait(tuning.POLL_SECONDS):
        clock.tick()


def has_begun() -> bool:
    return _starting.locked()


def has_ended() -> bool:
    return _ended.is_set()


def load(stop: threading.Event | None = None) -> None:
    """Return once the kernels run compiled, however long that takes, or once `stop` is set."""
    if _starting.acquire(blocking=False):
        _load()
    while not _ended.wait(tuning.POLL_SECONDS) and not (stop and stop.is_set()):
        pass


def compile_ahead() -> None:
    """Fill the cache, unless that has been done. Other processes wait for the first."""
    from filelock import FileLock

    dispatchers = _dispatchers()
    marker = _marker(dispatchers)
    with FileLock(marker.with_name("compiling.lock")):
        if not _is_filled(marker):
            marker.unlink(missing_ok=True)
            for module, dispatcher in dispatchers.items():
                dispatcher.recompile()  # empties its cache, which may name classes that have gone
                dispatcher(module.example(), 0)
            marker.write_text(_fingerprint())
            marker.with_suffix(".said").unlink(missing_ok=True)


def lend_temporary_cache() -> None:
    """Fill a temporary cache and print its folder. Remove it and exit once the input is closed.

    The input also closes if the parent process is killed, which could not itself tidy up.
    """

    def fill(folder: str) -> None:
        try:
            _cache_in(folder)
            compile_ahead()
        finally:  # what is missing from the cache, the parent compiles
            os.write(sys.stdout.fileno(), os.fsencode(folder) + b"\n")

    with tempfile.TemporaryDirectory(prefix="eua-", ignore_cleanup_errors=True) as folder:
        threading.Thread(target=fill, args=[folder], daemon=True).start()
        sys.stdin.read()
    os._exit(0)  # a normal exit is not safe while a thread is compiling


def _load() -> None:
    try:
        try:
            dispatchers = _dispatchers()
        except RuntimeError:  # neither the installation nor the home folder can be written to
            _load_without_a_cache()
        else:
            _load_from_the_cache(dispatchers)
    except Exception as error:
        logging.getLogger("eua").warning("The search runs slowly, as Numba failed: %s", error)
    finally:
        compiling.clear()
        _ended.set()


def _load_from_the_cache(dispatchers: Dispatchers) -> None:
    if not _is_filled(marker := _marker(dispatchers)):
        with suppress(FileExistsError):  # of parallel workers, only the first speaks
            marker.with_suffix(".said").touch(exist_ok=False)
            logging.getLogger("eua").warning(NOTICE)
        compiling.set()
        with suppress(OSError):  # `_swap_in` then compiles them here
            _start_compiler(subprocess.DEVNULL).wait()
    _swap_in(dispatchers)


def _load_without_a_cache() -> None:
    logging.getLogger("eua").warning(_NOTICE_WITHOUT_A_CACHE)
    compiling.set()
    compiler = _start_compiler(subprocess.PIPE, TEMPORARY_FLAG)
    assert compiler.stdin and compiler.stdout
    atexit.register(compiler.wait)
    atexit.register(compiler.stdin.close)  # which is called first
    with compiler:
        if folder := os.fsdecode(compiler.stdout.readline().rstrip(b"\n")):
            _cache_in(folder)
            _swap_in(_dispatchers())
        elif compiler.wait():  # it failed, and was not dismissed
            _swap_in(_dispatchers(cached=False))


def _start_compiler(pipes: int, *flags: str) -> subprocess.Popen[bytes]:
    home = str(Path(__file__).parents[3])
    paths = os.pathsep.join(filter(None, [home, os.environ.get("PYTHONPATH")]))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", str(__package__), *flags],
        env=os.environ | {"PYTHONPATH": paths}, start_new_session=True,
        bufsize=0, stdin=pipes, stdout=pipes, stderr=subprocess.DEVNULL,
    )  # fmt: skip


def _swap_in(dispatchers: Dispatchers) -> None:
    for module, dispatcher in dispatchers.items():
        dispatcher(module.example(), 0)
        module.walk.compiled = dispatcher


def _cache_in(folder: str) -> None:
    import numba

    numba.config.CACHE_DIR = folder  # type: ignore[attr-defined]


def _dispatchers(*, cached: bool = True) -> Dispatchers:
    import numba
    from numba.extending import register_jitable

    modules = [import_module(f"{__package__}.{name}") for name in _MODULES]
    while HELPERS:
        register_jitable(forceinline=True, **_OPTIONS)(HELPERS.pop())
    jit = numba.njit(cache=cached, nogil=True, **_OPTIONS)
    dispatchers = {module: jit(module.walk.function) for module in modules}
    for each in dispatchers.values():
        with suppress(AttributeError):  # older Numbas would go by file times, which archives round
            each._cache._cache_file._source_stamp = _fingerprint()
    return dispatchers


def _marker(dispatchers: Dispatchers) -> Path:
    """Return the file that holds the fingerprint of what the cache has for this Python."""
    folder = Path(next(iter(dispatchers.values())).stats.cache_path)
    return folder / f"kernels.{sys.implementation.cache_tag}.compiled"


def _is_filled(marker: Path) -> bool:
    with suppress(FileNotFoundError):
        return marker.read_text() == _fingerprint()
    return False


@cache
def _fingerprint() -> str:
    """Return a hash of all that the compiled code depends on: sources, versions and processor."""
    import numba
    from llvmlite.binding import get_host_cpu_name

    sources = [each.read_bytes() for each in sorted(Path(__file__).parent.glob("*.py"))]
    setting = sources, sys.version, numba.__version__, get_host_cpu_name()
    return hashlib.sha256(repr(setting).encode()).hexdigest()
