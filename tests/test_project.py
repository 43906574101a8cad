import ast
import json
import os
import re
import subprocess
import sys
import zipfile

import pytest

from eua.dashboard.parameters import parameters
from tests.helpers import ROOT

LAYERS = ["solvers", "planning", "io", "maps", "export", "experiments", "dashboard", "cli"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_flow_one_way():
    for path in (ROOT / "eua").rglob("*.py"):
        layer, names = (
            path.relative_to(ROOT / "eua").parts[0].removesuffix(".py"),
            list(imports(path)),
        )
        used = {name.split(".")[1] for name in names if name.startswith("eua.")}
        if layer != "dashboard":
            assert not [name for name in names if name.startswith("streamlit")], path
        if layer == "solvers":
            assert used <= {"solvers", "arrays", "pairs"}, path
        elif layer in LAYERS:
            assert used.isdisjoint(LAYERS[LAYERS.index(layer) + 1 :]), path
        elif not layer.startswith("__"):
            assert used.isdisjoint(LAYERS[1:]), path


def test_every_url_parameter_is_documented(stand_in):
    page = (ROOT / "docs/dashboard.md").read_text()
    assert [name for name in parameters(stand_in) if f"`{name}`" not in page] == []


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.S)), namespace)
    assert namespace["result"].optimal


def test_a_wheel_carries_all_that_it_needs(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert (tmp_path / "site/eua/_bundled/.streamlit/config.toml").is_file()
    assert (tmp_path / "site/eua/_bundled/app.py").is_file()
    env = os.environ | {
        "PYTHONPATH": str(tmp_path / "site"),
        "EUA_DATA_DIR": "",
        "HOME": str(tmp_path),
        "XDG_CACHE_HOME": "",
    }
    command = [sys.executable, "-m", "eua", "solve", "--json", "--out", "report.html"]
    answer = json.loads(subprocess.check_output(command, cwd=tmp_path, env=env))
    assert answer["optimal"] and answer["dataset"] == "synthetic stand-in"
