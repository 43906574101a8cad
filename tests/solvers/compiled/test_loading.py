"""When Numba is loaded, and what a first use does."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.helpers import ROOT

HARD = ["solve", "--mixed", "--recipe", "sample", "--json"]
LOAD = "from eua.solvers.compiled import loading, covering; loading.load(); "
LOAD += "assert covering.walk.compiled"


def python(*arguments, cwd=ROOT, **environment):
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True, check=True
    )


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
    first = python("-m", "eua", *HARD, "--time-limit", "4", **cache)
    assert first.stderr.count("Compiling the search") == 1
    assert json.loads(first.stdout)["allocated"] > 480
    python("-c", LOAD, **cache)  # which waits for the process that the first one left to compile
    assert len(list(tmp_path.rglob("*.compiled"))) == 1
    assert "Compiling" not in python("-m", "eua", *HARD, "--time-limit", "2", **cache).stderr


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
    assert len(list(tmp_path.rglob("*.nbc"))) == 4


@pytest.mark.slow
def test_an_installation_with_nowhere_to_keep_a_cache_still_compiles(tmp_path):
    """Files stand where the folders would be, as permissions do not stop an administrator."""
    shutil.copytree(ROOT / "eua", tmp_path / "eua", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "eua/solvers/compiled/__pycache__").touch()
    (tmp_path / "home").touch()
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    done = python(
        "-c", f"{LOAD}; print(covering.__file__)", cwd=tmp_path, NUMBA_CACHE_DIR="", **nowhere
    )
    assert done.stdout.startswith(str(tmp_path)) and "failed" not in done.stderr
