"""A GeoPackage that another program has open is read as it was last saved."""

import sqlite3
from contextlib import closing

import geopandas as gpd
import pytest

import eua
from eua.io.given_files import GivenFile
from tests.io.test_reading import zipped
from tests.io.test_remedies import named


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "masts.gpkg"
    points = gpd.points_from_xy([1, 2, 3], [1, 2, 3])
    gpd.GeoDataFrame({"id": [*"abc"]}, geometry=points, crs=4326).to_file(path, SPATIAL_INDEX="NO")
    return path


@pytest.fixture
def editor(path):
    with closing(sqlite3.connect(path)) as database:
        database.executescript("PRAGMA journal_mode = WAL; DELETE FROM masts WHERE id = 'a'")
        yield database


def ids(file, **options):
    dataset = eua.read_dataset(file, **options)
    assert not dataset.warnings
    return "".join(dataset.sites["id"])


def test_saved_edits_are_read_and_no_file_is_touched(path, editor):
    editor.execute("DELETE FROM masts WHERE id = 'b'")  # which is not saved
    before = {each: each.read_bytes() for each in path.parent.iterdir()}
    assert ids(path) == "bc"
    assert {each: each.read_bytes() for each in path.parent.iterdir()} == before


def test_the_bytes_that_a_project_keeps_have_the_edits(path, editor):
    assert ids(named("kept.gpkg", GivenFile.load(path).content)) == "bc"


def test_a_zip_brings_the_log(path, editor):
    assert ids(zipped({each.name: each.read_bytes() for each in path.parent.iterdir()})) == "bc"


def test_an_upload_without_its_log_is_a_doubt(path, editor):
    upload = named(path.name, path.read_bytes())
    (warning,) = eua.read_dataset(upload).warnings
    assert "-wal" in str(warning) and "--assume all-saved" in str(warning)
    assert ids(upload, assume=["all-saved"]) == "abc"


def test_a_closed_file_raises_no_doubt(path, editor):
    editor.close()
    assert ids(path) == "bc"
    path.with_name(path.name + "-wal").write_bytes(b"left over" * 20)
    assert ids(path) == "bc"
