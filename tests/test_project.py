import ast
import json
import os
import re
import subprocess
import sys
import zipfile
from graphlib import TopologicalSorter

import pytest

from eua.dashboard.workbench.parameters import parameters
from tests.helpers import ROOT

# A module may import only from its own layer and earlier ones. The longest matching name counts.
LAYERS = [
    *("version", "words", "remedies", "errors", "limits", "environment", "arrays", "model"),
    *(
        "solvers.signals",
        "solvers.clock",
        "solvers.units",
        "solvers.money",
        "solvers.levels",
        "solvers.problem",
        "solvers.measures",
    ),
    *("solvers.tuning", "solvers.search", "solvers.steps"),
    *("solvers.threads", "solvers.alongside", "solvers.compiled"),
    *(
        "solvers.highs",
        "solvers.heuristics",
        "solvers.flows",
        "solvers.packing",
        "solvers.variants",
    ),
    "solvers.costs",
    "solvers.links",
    "solvers.quality",
    *("solvers", "scenarios", "planning"),
    *("io.headings", "io.tables", "io.formats", "io.columns", "io.values", "io"),
    *("scoring", "projects", "reports", "experiments"),
    *("dashboard.streamlit_internals", "dashboard.page_words", "dashboard.text"),
    *("dashboard.hosting", "dashboard.workbench", "dashboard.solving", "dashboard.widgets"),
    *("dashboard.pages", "dashboard", "cli", "__main__", "__init__"),
]
# Other solver modules see only arrays.
BRIDGES = (
    "solvers.engine",
    "solvers.strategies",
    "solvers.translation",
    "solvers.turns",
    "solvers.problem",
    "solvers.costs.pricing",
    "solvers.quality.statement",
    "solvers.custom",
    "solvers.__init__",
)
SOURCES = {
    ".".join(path.relative_to(ROOT / "eua").with_suffix("").parts): path
    for path in (ROOT / "eua").rglob("*.py")
}


def imports(path, for_annotations=True):
    """Wherever they stand: inside functions too, and under `TYPE_CHECKING` unless told not to."""
    nodes = [ast.parse(path.read_text())]
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif for_annotations or getattr(getattr(node, "test", None), "id", "") != "TYPE_CHECKING":
            nodes += ast.iter_child_nodes(node)


def within(name, package):
    return f"{name}.".startswith(f"{package}.")


def rank(name):
    return LAYERS.index(max((layer for layer in LAYERS if within(name, layer)), key=len))


def test_imports_flow_one_way():
    for module, path in SOURCES.items():
        for name in imports(path):
            assert within(module, "dashboard") or not name.startswith("streamlit"), module
            if name.startswith("streamlit.") and not within(name, "streamlit.typing"):
                assert module == "dashboard.streamlit_internals", (module, name)
            assert within(module, "solvers.highs") or not name.startswith("highspy"), module
            if not name.startswith("eua."):
                continue
            name = name.removeprefix("eua.")
            assert rank(name) <= rank(module), (module, name)
            if within(module, "solvers") and module not in BRIDGES:
                assert not name.startswith(("model.instance", "model.results.result")), module


def source_of(name):
    """The module that an import reads, or that holds the name that it reads."""
    parent = name.rpartition(".")[0]
    places = (name, f"{name}.__init__", parent, f"{parent}.__init__")
    return next((place for place in places if place in SOURCES), None)


def test_no_imports_run_in_a_circle():
    needs = {
        module: {
            source_of(name.removeprefix("eua."))
            for name in imports(path, for_annotations=False)
            if name.startswith("eua.")
        }
        for module, path in SOURCES.items()
    }
    order = list(TopologicalSorter(needs).static_order())  # raises, naming the circle
    assert order.index("model.results.plan_words") < order.index("model.results.result")


def test_an_import_inside_a_function_is_seen(tmp_path):
    (tmp_path / "late.py").write_text("def summary():\n    from eua.reports import report\n")
    assert list(imports(tmp_path / "late.py")) == ["eua.reports.report"]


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
