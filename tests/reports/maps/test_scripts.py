"""Run the browser scripts' own tests in Node, on data that is packed as it is for a page."""

import os
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import eua
from eua.reports.maps.packing import as_literal
from eua.reports.maps.scene import scene
from eua.reports.maps.symbols import for_the_browser
from eua.reports.maps.view import View
from tests.helpers import line


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node")
@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("scripts/*.test.mjs")))
def test_a_script_passes_its_tests(path):
    town = line([(0, 100, 4), (50, 100, 3), (900, 10, 1)], [(10, 1), (20, 1), (500, 1)])
    town = replace(town, counts=np.array([6, 3, 1]), user_ids=("<b>${x}", "基站", "far"))
    given = {
        "EUA_GIVEN_SCENE": as_literal(scene(eua.solve(town, "mcf"), View(replay_as="mcf"))),
        "EUA_GIVEN_LOOK": as_literal(for_the_browser()),
    }
    done = subprocess.run(["node", path], env=os.environ | given, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
