import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import eua
from eua.io.melbourne import stand_in_files
from tests.ticking import ticking_clock  # noqa: F401 (a fixture for every test)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("EUA_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

os.environ["EUA_OFFLINE"] = "1"
for variable in ("EUA_DATA_DIR", "EUA_CASES_DIR", "EUA_REAL_FILES_DIR"):
    if os.environ.get(variable):  # tests change folder
        os.environ[variable] = str(Path(os.environ[variable]).resolve())


NO_REFERENCE_DATA = "the reference data is absent"


def pytest_addoption(parser):
    about = "fail a test that would be skipped, unless it is for want of the reference data"
    parser.addoption("--no-skips", action="store_true", help=about)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    excused = report.skipped and NO_REFERENCE_DATA in str(report.longrepr)
    if report.skipped and not excused and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"skipped under --no-skips: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def own_main_module():
    """Streamlit leaves its script as `__main__`, which any process spawned later would run."""
    main = sys.modules["__main__"]
    yield
    sys.modules["__main__"] = main


def _reference_folder(variable, what):
    """Return the folder that the variable names, or skip the test if there is none."""
    folder = os.environ.get(variable)
    if not folder or not Path(folder).is_dir():
        pytest.skip(f"{NO_REFERENCE_DATA}: set {variable} to the folder of {what}")
    return Path(folder)


@pytest.fixture(scope="session")
def cases():
    return _reference_folder("EUA_CASES_DIR", "the reference cases")


@pytest.fixture(scope="session")
def planning_cases(cases):
    return cases.parent / "planning-cases"


@pytest.fixture(scope="session")
def real_files(request):
    """Third-party sample files, which lie beside the cases unless a variable says otherwise."""
    elsewhere = os.environ.get("EUA_REAL_FILES_DIR")
    folder = Path(elsewhere or request.getfixturevalue("cases").parent / "real-files")
    if not folder.is_dir():
        pytest.skip("needs the third-party sample files: set EUA_REAL_FILES_DIR")
    return folder


@pytest.fixture(scope="session")
def melbourne():
    _reference_folder("EUA_DATA_DIR", "the real Melbourne data")
    return eua.load_melbourne()


@pytest.fixture(scope="session")
def stand_in():
    return stand_in_files().read()


@pytest.fixture(scope="session")
def default(stand_in):
    """The optimal result at the paper's default settings."""
    return eua.solve(eua.build_scenario(stand_in))


@pytest.fixture(scope="session")
def hard(stand_in):
    """Mixed workloads on small cells, which take far longer to prove than any test waits."""
    small_cells = eua.Settings(mixed=True, radius_min_m=150, radius_max_m=250, capacity_percent=250)
    return eua.build_scenario(stand_in, small_cells)
