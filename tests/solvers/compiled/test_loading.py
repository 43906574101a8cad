"""When Numba is loaded, and what a first use does."""

import os
import shutil
import subprocess
import sys

import pytest

from eua.solvers.compiled import loading
from tests.helpers import ROOT

IMPORT = "import os, threading; from eua.solvers.compiled import loading, covering; "
LOAD = IMPORT + "loading.load(); assert covering.walk.compiled"
SOLVE_UNTIL_COMPILING = f"""{IMPORT}
import eua
from tests.helpers import random_instance
stop, loading._PATIENCE_SECONDS = threading.Event(), 0
start, started = loading._start_compiler, []
def start_and_stop(*arguments):
    started.append(start(*arguments))
    stop.set()
    return started[0]
loading._start_compiler = start_and_stop
result = eua.solve(random_instance(1, 300, 60, kinds=3), time_limit=None, stop=stop)
assert result.allocated and stop.wait() and not covering.walk.compiled
print(started[0].pid, flush=True)
"""


def python(*arguments, cwd=ROOT, **environment):
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True, check=True
    )


def installed_in(folder):
    """Copy the package, and return the keywords with which `python` runs that copy."""
    shutil.copytree(ROOT / "eua", folder / "eua", ignore=shutil.ignore_patterns("__pycache__"))
    return {"cwd": folder, "NUMBA_CACHE_DIR": "", "PYTHONPATH": str(ROOT)}


@pytest.fixture
def nowhere_to_cache(tmp_path):
    """Files stand where the folders would be, as permissions do not stop an administrator."""
    keywords = installed_in(tmp_path)
    (tmp_path / "eua/solvers/compiled/__pycache__").touch()
    (tmp_path / "home").touch()
    (tmp_path / "tmp").mkdir()
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    return keywords | homes | {"TMPDIR": str(tmp_path / "tmp")}


@pytest.mark.parametrize(
    "code",
    [
        "main(['solve'])",
        "main(['solve', '--servers=data/examples/servers.csv', '--users=data/examples/users.csv'])",
        "AppTest.from_file(os.path.abspath('app.py'), default_timeout=120).run()",
    ],
)
def test_the_default_solve_and_the_first_page_do_not_load_numba(code):
    start = "import os, sys; from eua.cli import main; from streamlit.testing.v1 import AppTest"
    assert python("-c", f"{start}; {code}; print('numba' in sys.modules)").stdout.endswith(
        "False\n"
    )


@pytest.mark.slow
def test_a_first_use_says_so_once_and_answers_without_waiting(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert python("-c", SOLVE_UNTIL_COMPILING, **cache).stderr.count("Compiling the search") == 1
    later = python("-c", LOAD, **cache)  # waits for the process that the first one left to compile
    assert "Compiling" not in later.stderr and len(list(tmp_path.rglob("*.compiled"))) == 1


@pytest.mark.slow
def test_parallel_workers_share_one_compilation(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    workers = [
        subprocess.Popen(
            [sys.executable, "-c", LOAD], cwd=ROOT, env=environment, stderr=subprocess.PIPE
        )
        for _ in range(3)
    ]
    said = b"".join(each.communicate()[1] for each in workers)
    assert [each.returncode for each in workers] == [0, 0, 0] and said.count(b"Compiling") == 1
    assert len(list(tmp_path.rglob("*.nbc"))) == 6


@pytest.mark.slow
def test_an_installation_with_nowhere_to_keep_a_cache_still_compiles(nowhere_to_cache, tmp_path):
    hits = "sum(covering.walk.compiled.stats.cache_hits.values())"
    done = python("-c", f"{LOAD}; print(covering.__file__, {hits})", **nowhere_to_cache)
    assert done.stdout.startswith(str(tmp_path)) and done.stdout.endswith(" 1\n")
    assert "set NUMBA_CACHE_DIR" in done.stderr and "failed" not in done.stderr
    assert not list((tmp_path / "tmp").iterdir())


def test_without_a_cache_the_compiler_ends_with_the_solve(nowhere_to_cache, tmp_path):
    compiler = int(python("-c", SOLVE_UNTIL_COMPILING, **nowhere_to_cache).stdout)
    assert not list((tmp_path / "tmp").iterdir())
    with pytest.raises(ProcessLookupError):
        os.kill(compiler, 0)


def test_without_a_cache_the_compiler_tidies_up_after_a_sudden_exit(nowhere_to_cache, tmp_path):
    """It is given the solve's error stream, so `python` returns only once both have ended."""
    share_errors = "import subprocess; subprocess.DEVNULL = None\n"
    python("-c", f"{share_errors}{SOLVE_UNTIL_COMPILING}os._exit(0)", **nowhere_to_cache)
    assert not list((tmp_path / "tmp").iterdir())


def test_the_cache_goes_by_what_the_files_hold_and_not_by_their_times(tmp_path):
    loading.load()
    keywords, folder = installed_in(tmp_path), tmp_path / "eua/solvers/compiled"
    shutil.copytree(loading._marker(loading._dispatchers()).parent, folder / "__pycache__")
    for each in folder.glob("*.py"):
        os.utime(each, (1e9, 1e9))
    done = python("-c", f"{LOAD}; assert covering.walk.compiled.stats.cache_hits", **keywords)
    assert "Compiling" not in done.stderr

    (folder / "kernel.py").write_text((folder / "kernel.py").read_text().replace("48271", "16807"))
    os.utime(folder / "kernel.py", (1e9, 1e9))
    is_filled = "print(loading._is_filled(loading._marker(loading._dispatchers())))"
    assert python("-c", IMPORT + is_filled, **keywords).stdout == "False\n"
