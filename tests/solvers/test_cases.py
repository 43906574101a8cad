import csv
import json
import subprocess
import sys
import threading

import pytest

import eua

PROVEN = [
    *(f"paper-{name}" for name in ("4", "32", "128", "512", "816", "512-uneven")),
    *(f"paper-512-{name}" for name in ("servers-50", "servers-10", "capacity-100", "capacity-150")),
    *(f"tight-{name}" for name in ("128", "512-servers-50", "512-capacity-150")),
    *(f"tight-{users}-radius-300" for users in (512, 816)),
    *(f"packing-class{number}" for number in (1, 2, 6, 7, 8, 9)),
    *("mixed-500x65", "mixed-500x65-wide", "mixed-500x125-wide", "metro-13k", "metro-131k"),
]


def load(cases, name):
    with open(cases / "expected.csv") as file:
        expected = next(row for row in csv.DictReader(file) if row["case"] == name)
    dataset = eua.read_dataset(cases / name / "servers.csv", cases / name / "users.csv")
    return eua.build_scenario(dataset), int(expected["allocated"]), int(expected["hired_best"])


def checked(cases, name, result, folder):
    eua.write_result(result, folder / "allocation.csv")
    command = [
        sys.executable,
        cases.parent / "check_allocation.py",
        cases / name,
        folder / "allocation.csv",
    ]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


@pytest.mark.parametrize("name", PROVEN)
@pytest.mark.slow
def test_the_expected_answer_is_proven_and_passes_the_outside_check(name, cases, tmp_path):
    instance, allocated, hired = load(cases, name)
    result = eua.solve(instance, time_limit=300)
    assert result.optimal
    assert checked(cases, name, result, tmp_path) == {"allocated": allocated, "hired": hired}


@pytest.mark.slow
def test_the_open_mixed_case_is_matched_or_beaten(cases, tmp_path):
    instance, allocated, hired = load(cases, "mixed-500x125")
    stop = threading.Event()

    def stop_once_matched(best):
        if best.allocated == best.allocated_bound and best.hired <= hired:
            stop.set()

    result = eua.solve(instance, time_limit=300, progress=stop_once_matched, stop=stop)
    figures = checked(cases, "mixed-500x125", result, tmp_path)
    assert figures["allocated"] == allocated
    assert result.hired_bound <= figures["hired"] <= hired
