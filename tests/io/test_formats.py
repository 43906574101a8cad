"""Each format keeps to the size limits, and opens no other file."""

import io
import sqlite3
import zipfile

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import eua
from eua import limits
from tests.helpers import ROOT
from tests.io.test_reading import assert_clean, clean_frame, upload, zipped

POINT = "<Placemark><name>{}</name><Point><coordinates>2.5, 1.5</coordinates></Point></Placemark>"


def test_kml_follows_no_link_and_no_entity(tmp_path):
    (tmp_path / "other.kml").write_text(f"<kml>{POINT.format('secret')}</kml>")
    link = f"<NetworkLink><Link><href>{tmp_path}/other.kml</href></Link></NetworkLink>"
    both = eua.read_dataset(zipped({"doc.kml": f"<kml>{link}{POINT.format('a')}</kml>"}, "a.kmz"))
    assert both.sites["name"].tolist() == ["a"] and "not followed" in both.notes[1]
    entity = f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{tmp_path}/other.kml">]><kml>&e;</kml>'
    for text, message in ((f"<kml>{link}</kml>", "never opened"), (entity, "not a readable KML")):
        with pytest.raises(eua.InputError, match=message):
            eua.read_dataset(upload(text, "a.kml"))


def test_kml_folders_for_sites_and_users_are_told_apart():
    folders = (
        f"<Folder><name>{name}</name>{POINT.format(name)}</Folder>" for name in ("Sites", "Users")
    )
    file = upload(f"<kml>{''.join(folders)}</kml>", "a.kml")
    dataset = eua.read_dataset(file, file)
    assert (dataset.sites["name"].tolist(), dataset.users["name"].tolist()) == (
        ["Sites"],
        ["Users"],
    )


def test_parquet_text_that_would_grow_past_the_limit():
    names = pa.DictionaryArray.from_arrays(pa.array([0] * 5000), ["x" * 100_000])
    file = upload(b"", "a.parquet")
    pq.write_table(
        pa.table({"lat": [1.0] * 5000, "lon": [1.0] * 5000, "name": names}),
        file,
        store_schema=False,
    )
    with pytest.raises(eua.InputError, match="limit of 200 MB unpacked"):
        eua.read_dataset(file)


def test_an_ods_cell_that_is_repeated_a_billion_times():
    buffer = io.BytesIO()
    pd.DataFrame({"lat": [1], "lon": [1]}).to_excel(buffer, engine="odf", index=False)
    parts = {
        name: zipfile.ZipFile(buffer).read(name) for name in zipfile.ZipFile(buffer).namelist()
    }
    repeated = b'<table:table-row table:number-rows-repeated="500000000">'
    parts["content.xml"] = parts["content.xml"].replace(b"<table:table-row>", repeated)
    with pytest.raises(eua.InputError, match="over the limit"):
        eua.read_dataset(zipped(parts, "a.ods"))


def test_a_geopackages_generated_columns_are_read_within_the_limit(tmp_path, monkeypatch):
    path = tmp_path / "sites.gpkg"
    clean_frame().drop(columns="memory").to_file(path, layer="sites")
    with sqlite3.connect(path) as database:
        database.execute("ALTER TABLE sites ADD memory AS (8 + 8 * (cpu > 3))")
    assert_clean(eua.read_dataset(path))
    with sqlite3.connect(path) as database:
        database.execute("ALTER TABLE sites ADD filler AS (zeroblob(900000))")
    monkeypatch.setattr(limits, "MAX_BYTES", 10**6)
    with pytest.raises(eua.InputError, match="over the limit"):
        eua.read_dataset(path)


def test_a_formula_that_was_never_computed_is_named_and_a_percentage_stays_one(tmp_path):
    for value, style, message in (
        ("=1+1", "General", "'=1\\+1' is not a number"),
        (0.95, "0%", "percentage"),
    ):
        book = openpyxl.Workbook()
        book.active.append(["lat", "lon", "coverage"])
        book.active.append([1, 1, value])
        book.active["C2"].number_format = style
        book.save(tmp_path / "a.xlsx")
        with pytest.raises(eua.InputError, match=message):
            eua.read_dataset(tmp_path / "a.xlsx")


@pytest.mark.parametrize("ending", ["xls", "ods", "parquet", "kmz", "kml"])
def test_a_damaged_file_is_one_plain_error(ending):
    with pytest.raises(eua.InputError, match="not a readable"):
        eua.read_dataset(upload(b"\xd0\xcf\x11\xe0 nothing more", f"a.{ending}"))


def test_the_dashboard_accepts_every_file_that_the_reader_does():
    config = (ROOT / ".streamlit/config.toml").read_text()
    megabytes = int(config.partition("maxUploadSize = ")[2].split()[0])
    assert megabytes - 1 < limits.MAX_BYTES / 10**6 <= megabytes


def test_timed_gpx_points_outside_any_track_are_one_traveller(tmp_path):
    points = "".join(
        f'<trkpt lat="10" lon="20.0{at}"><time>2026-01-01T0{at}:00:00Z</time></trkpt>'
        for at in (1, 2)
    )
    (tmp_path / "users.gpx").write_text(f"<gpx>{points}</gpx>")
    assert set(eua.read_dataset(users=tmp_path / "users.gpx").users["id"]) == {"track 1"}
