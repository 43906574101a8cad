"""Past a limit, the refusal comes before the memory is spent."""

import gzip
import os
import subprocess
import sys
import zipfile

import pytest

MEMORY_CAP = 2 * 1024**3
CAPPED = (
    f"import resource; resource.setrlimit(resource.RLIMIT_DATA, ({MEMORY_CAP},) * 2);"
    "from eua.cli import run; run()"
)

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")


def refusal(*arguments):
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED, "solve", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, env=one_thread)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    return done.stderr


def test_a_gzip_that_unpacks_to_gigabytes(tmp_path):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"1,1\n" * 2**22) * 256)
    assert "limit of 200 MB unpacked" in refusal("--users", tmp_path / "a.csv.gz")


@pytest.mark.parametrize("name", ["a.zip", "a.xlsx"])
def test_an_archive_that_unpacks_too_far(tmp_path, name):
    with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("a.shp", bytes(210 * 2**20))
    assert "limit of 200 MB unpacked" in refusal("--servers", tmp_path / name)


@pytest.mark.parametrize(
    ("flag", "row", "rows", "message"),
    [
        ("--users", "1,1\n", 40_000_000, "limit of 2,000,000 users"),
        ("--servers", "1,1\n", 200_001, "limit of 200,000 sites"),
        ("--users", "1,", 5000, "limit of 1,000 columns"),
        ("--users", ",", 150_000_000, "limit of 1,000 columns"),
    ],
)
def test_too_many_rows_or_columns(tmp_path, flag, row, rows, message):
    (tmp_path / "a.csv").write_text("lat,lon\n" + row * rows)
    assert message in refusal(flag, tmp_path / "a.csv")


def test_billions_of_covering_pairs(tmp_path):
    points = "".join(f"1.{row % 997:06},1.{row // 997:06}\n" for row in range(60_000))
    (tmp_path / "a.csv").write_text("lat,lon\n" + points)
    assert "50,000,000 covering pairs" in refusal(
        "--servers", tmp_path / "a.csv", "--users", tmp_path / "a.csv"
    )
