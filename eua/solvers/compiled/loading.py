"""Swaps compiled code in for the kernels, once they have work enough to be worth loading Numba.

Compiling is left to a process of its own, which fills Numba's cache even if this one ends first.
Until it has, the kernels run as plain Python.
"""

import atexit
import hashlib
import logging
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from eua.solvers import tuning
from eua.solvers.clock import Clock

HELPERS: list[Callable[..., Any]] = []
NOTICE = (
    "Compiling the search, which happens once and takes about 20 s. "
    "Until then, answers improve slowly."
)
_MODULES = ("covering", "ejection", "relinking", "rerouting")
_PATIENCE_SECONDS = 0.02
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
}  # kernels allocate nothing, and raise nothing

compiling = threading.Event()
_ended = threading.Event()
_starting = threading.Lock()
_interpreted_seconds = 0.0


def after_interpreting(seconds: float, clock: Clock) -> None:
    """Waits while compiled code is loaded, which is quick, but not while it is compiled."""
    global _interpreted_seconds
    _interpreted_seconds += seconds
    if _interpreted_seconds < _PATIENCE_SECONDS:
        return
    if _starting.acquire(blocking=False):
        try:
            threading.Thread(target=_load, name="eua-loading", daemon=True).start()
        except RuntimeError:  # the main thread has returned, and some Pythons then refuse threads
            _load()
    while not compiling.is_set() and not _ended.wait(tuning.POLL_SECONDS):
        clock.tick()


def load() -> None:
    """Ends once the kernels are compiled."""
    if _starting.acquire(blocking=False):
        _load()
    _ended.wait()


def compile_ahead() -> None:
    """Fills the cache, unless that has been done. Other processes wait for the first."""
    from filelock import FileLock

    compiled = _dispatchers()
    done = _marker(compiled)
    with FileLock(done.with_name("compiling.lock")):
        if not done.exists():
            for module, dispatcher in compiled.items():
                dispatcher.recompile()  # empties its cache, which misses changes to other files
                dispatcher(module.example(), 0)
            done.touch()


def _load() -> None:
    try:
        compiled = _dispatchers()
        if not (done := _marker(compiled)).exists():
            _say_once(done.with_suffix(".said"))
            compiling.set()
            _compile_elsewhere()
        for module, dispatcher in compiled.items():
            dispatcher(module.example(), 0)
            module.walk.compiled = dispatcher
    except Exception as error:
        logging.getLogger("eua").warning("The search runs slowly, as Numba failed: %s", error)
    finally:
        compiling.clear()
        _ended.set()


def _dispatchers() -> dict[Any, Any]:
    import numba
    from numba.extending import register_jitable

    modules = [import_module(f"{__package__}.{name}") for name in _MODULES]
    while HELPERS:
        register_jitable(forceinline=True, **_OPTIONS)(HELPERS.pop())
    jit = numba.njit(cache=True, nogil=True, **_OPTIONS)
    try:
        return {module: jit(module.walk.function) for module in modules}
    except RuntimeError:  # neither the installation nor the home folder can be written to
        folder = os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(prefix="eua-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        numba.config.reload_config()  # type: ignore[no-untyped-call]
        return {module: jit(module.walk.function) for module in modules}


def _marker(compiled: dict[Any, Any]) -> Path:
    """A file that exists once the cache holds these kernels for this Python and processor."""
    import numba
    from llvmlite.binding import get_host_cpu_name

    sources = [(each.name, each.stat().st_mtime) for each in Path(__file__).parent.glob("*.py")]
    setting = sorted(sources), sys.version, numba.__version__, get_host_cpu_name()
    folder = Path(next(iter(compiled.values())).stats.cache_path)
    return folder / f"{hashlib.sha256(repr(setting).encode()).hexdigest()[:16]}.compiled"


def _say_once(said: Path) -> None:
    """Of parallel workers, the first speaks."""
    with suppress(FileExistsError):
        said.touch(exist_ok=False)
        logging.getLogger("eua").warning(NOTICE)


def _compile_elsewhere() -> None:
    """If that fails, the first call of each kernel compiles it here."""
    home = str(Path(__file__).parents[3])
    paths = os.pathsep.join(filter(None, [home, os.environ.get("PYTHONPATH")]))
    with suppress(OSError):
        subprocess.Popen(
            [sys.executable, "-P", "-m", str(__package__)], env=os.environ | {"PYTHONPATH": paths},
            stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            start_new_session=True,
        ).wait()  # fmt: skip
