"""Instances for the benchmarks, and their output."""

import csv
import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import eua
from eua.model.coverage import GEOD


def cases_folder() -> Path:
    if not os.environ.get("EUA_CASES_DIR"):
        sys.exit("Set EUA_CASES_DIR to the folder of reference cases.")
    return Path(os.environ["EUA_CASES_DIR"])


def expected() -> dict[str, str]:
    """The best known "users / servers" of each reference case."""
    with open(cases_folder() / "expected.csv") as file:
        rows = list(csv.DictReader(file))
    return {row["case"]: f"{row['allocated']} / {row['hired_best']}" for row in rows}


def load(name: str) -> eua.Instance:
    """A reference case, or `FAMILY@SEED` for a fresh instance like that family's."""
    family, _, seed = name.partition("@")
    if seed:
        return (FRESH | _ONLY_BY_NAME)[family](int(seed))
    if not (folder := cases_folder() / name).exists():
        folder = cases_folder().parent / "planning-cases" / name
    links = folder / "links.csv" if (folder / "links.csv").exists() else None
    files = folder / "servers.csv", folder / "users.csv"
    return eua.build_scenario(eua.read_dataset(*files, links=links))


def _melbourne(seed: int, low: float = 450, high: float = 750, **more: int) -> eua.Instance:
    settings = eua.Settings(seed=seed, radius_min_m=low, radius_max_m=high, **more)
    return eua.build_scenario(eua.load_melbourne(), settings)


def _mixed(seed: int, low: float, high: float) -> eua.Instance:
    instance = _melbourne(seed, low, high, user_count=500, mixed=True)
    drawn = np.random.default_rng(seed).normal(35, 10, instance.capacity.shape)
    return replace(instance, capacity=np.maximum(drawn.round(), 1))


def _packing(seed: int) -> eua.Instance:
    return eua.Instance(
        server_positions=np.zeros((40, 2)),
        radius_m=np.ones(40),
        capacity=np.full((40, 3), 1000),
        user_positions=np.zeros((40, 2)),
        workload=np.random.default_rng(seed).integers(100, 401, (40, 3)),
        resources=("cpu", "memory", "storage"),
    )


def city(seed: int, users: int = 13_131) -> eua.Instance:
    """The metro sites with new radii and capacities, and users scattered 400 m about them."""
    sites = eua.read_dataset(cases_folder() / "metro-13k/servers.csv").sites
    rng = np.random.default_rng(seed)
    positions = sites.get_coordinates().to_numpy()
    home = positions[rng.integers(len(positions), size=users)]
    scattered = GEOD.fwd(*home.T, rng.uniform(0, 360, users), rng.rayleigh(400, users))
    weights = np.maximum(rng.normal(1, 0.2, (len(positions), 1)), 0)
    return eua.Instance(
        server_positions=positions,
        radius_m=rng.uniform(450, 750, len(positions)),
        capacity=np.round(3 * users * weights / weights.sum()),
        user_positions=np.column_stack(scattered[:2]),
        workload=np.ones((users, 1)),
        resources=("cpu",),
    )


FRESH = {
    "sample": lambda seed: eua.build_scenario(
        eua.load_melbourne(), eua.Settings(seed=seed, recipe="sample")
    ),
    "paper": _melbourne,
    "tight": lambda seed: _melbourne(seed, 150, 300, user_count=816),
    "tight-scarce": lambda seed: _melbourne(seed, 100, 150, capacity_percent=150),
    "mixed": lambda seed: _mixed(seed, 100, 150),
    "mixed-wide": lambda seed: _mixed(seed, 450, 750),
    "packing": _packing,
    "metro": city,
}
_ONLY_BY_NAME = {"paper-mixed": lambda seed: _melbourne(seed, mixed=True)}


def run(*command: object) -> dict[str, Any]:
    """Run a command, and return the JSON object on its last line."""
    output = subprocess.check_output([str(part) for part in command], text=True)
    return json.loads(output.splitlines()[-1])


def run_peer(python: str, script: str, seconds: float, **arrays: Any) -> dict[str, Any]:
    """Give the arrays to one of this folder's scripts in another Python, and return its answer."""
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder, "arrays.npz"), **arrays)
        return run(python, Path(__file__).with_name(script), path, seconds)


def peak_megabytes() -> int:
    """Of this process so far. Linux's own counter would include the parent's peak."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) // 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024**2


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, a row at a time."""
    print("|", " | ".join(header), "|")
    print("|" + " --- |" * len(header))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()
