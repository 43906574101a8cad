"""A short seeded run of the fuzzer. `make fuzz` runs it for longer."""

import os
import re
import subprocess
import sys
from importlib.util import find_spec

import pytest

import eua
from tests.fuzz.inputs import joined, split
from tests.fuzz.targets import ROOT, TARGETS

RUNS = 400


@pytest.mark.parametrize("target", TARGETS)
def test_each_target_has_a_sample_that_is_read_to_its_end(target):
    read, samples = TARGETS[target]

    def is_read(parts):
        try:
            read(split(joined(target, parts))[1])
        except eua.EuaError:
            return False
        return True

    assert any(map(is_read, samples))


@pytest.mark.skipif(not find_spec("atheris"), reason="Atheris has no wheel for this platform")
def test_a_short_run_finds_nothing(tmp_path):
    options = ["--runs", str(RUNS), "--seed", "1", "--findings", tmp_path]
    run = subprocess.run(
        [sys.executable, "-m", "tests.fuzz", *options],
        cwd=ROOT,
        env=os.environ | {"PYTHONHASHSEED": "0"},
        capture_output=True,
        errors="replace",
    )
    assert run.returncode == 0, run.stdout + run.stderr[-2000:]
    assert int(re.search(r"number_of_executed_units: (\d+)", run.stderr)[1]) >= RUNS
