import gzip
import io
import json
import sqlite3
import zipfile

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

import eua

CLEAN = """id,name,latitude,longitude,radius_m,cpu,memory
007,Café,-37.81,144.96,1500,2.5,8
08,Zürich,-37.82,144.97,250,4,16
"""
USERS = "latitude,longitude,cpu,memory\n-37.811,144.961,1,2\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
HEADER, *ROWS = CLEAN.splitlines()


def upload(content, name="sites.csv"):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return file


def lines(*rows):
    return "\n".join(rows) + "\n"


def assert_clean(dataset):
    sites = dataset.sites
    assert sites.drop(columns="geometry").to_dict("list") == {
        "id": ["007", "08"], "name": ["Café", "Zürich"], "radius_m": [1500, 250],
        "cpu": [2.5, 4], "memory": [8, 16],
    }  # fmt: skip
    assert sites.geometry.x.tolist() == pytest.approx([144.96, 144.97], abs=1e-7)
    assert sites.geometry.y.tolist() == pytest.approx([-37.81, -37.82], abs=1e-7)


VARIATIONS = {
    "clean": CLEAN,
    **{
        code: CLEAN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")
    },
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": SEMICOLONS,
    "sep line": "sep=;\r\n" + SEMICOLONS,
    "title and blanks": lines("Our sites, 2024", "", HEADER, ROWS[0], ",,,,,,", "  ", ROWS[1], ""),
    "pandas index": lines("," + HEADER, "0," + ROWS[0], "1," + ROWS[1]),
    "trailing separator": lines(HEADER, *(row + "," for row in ROWS)),
    "spaces": CLEAN.replace(",", " , "),
    "usual names": lines("SITE_ID,Site Name, LAT ,Lng,range,vCPUs,RAM", *ROWS),
    "units": lines("Id,Name,Lat (°),lon_deg,Radius (m),CPU cores,Memory [GB]", *ROWS),
    "kilometres": CLEAN.replace("radius_m", "radius_km")
    .replace("1500", "1.5")
    .replace("250", "0.25"),
    "units in cells": CLEAN.replace("1500", "1.5 km").replace("250", "250m"),
    "unit in words": CLEAN.replace("radius_m", "Radius in metres"),
    "thousands": CLEAN.replace("1500", '"1,500"'),
    "hemispheres": CLEAN.replace("-37.81", "37.81° S").replace("144.96", "144°57′36″E"),
    "true minus": CLEAN.replace("-", "\u2212"),
    "other columns": lines(HEADER + ",postcode,x", *(row + ",3000,1" for row in ROWS)),
}


@pytest.mark.parametrize("name", VARIATIONS)
def test_ordinary_variations_read_as_the_clean_file(name):
    assert_clean(eua.read_dataset(upload(VARIATIONS[name])))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Москва Центральная башня", "cp1251"),
        ("東京タワーの基地局", "cp932"),
        ("محطة", "utf-8"),
        ("捆蔼盯熬", "gbk"),
        ("서울 강남 기지국", "cp949"),
        ("Зузу Вибимо", "cp1251"),
    ],
)
def test_names_in_any_script(name, encoding):
    content = CLEAN.replace("Café", name).replace("Zürich", name).encode(encoding)
    for given in (None, encoding):
        assert eua.read_dataset(upload(content), encoding=given).sites["name"][0] == name


def clean_frame():
    return eua.read_dataset(upload(CLEAN)).sites


def zipped(files, name="sites.zip"):
    buffer = upload(b"", name)
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, data in files.items():
            archive.writestr(member, data)
    return buffer


def shapefile_parts(frame, folder):
    frame.to_file(folder / "Sites.shp")
    return {f"export/{path.name}": path.read_bytes() for path in folder.glob("Sites.*")}


@pytest.mark.parametrize("crs", [4326, 28355, 3857])
def test_spatial_formats_are_reprojected(crs, tmp_path):
    frame = clean_frame().to_crs(crs)
    for name in ("sites.geojson", "sites.gpkg"):
        frame.to_file(tmp_path / name)
        assert_clean(eua.read_dataset(tmp_path / name))
    assert_clean(eua.read_dataset(zipped(shapefile_parts(frame, tmp_path))))
    assert_clean(eua.read_dataset(frame))


def test_a_sites_own_id_comes_before_its_features():
    numbered = clean_frame().rename(columns={"id": "site_id"}).to_json()
    assert_clean(eua.read_dataset(upload(numbered, "sites.geojson")))


def test_gzip_and_xlsx(tmp_path):
    assert_clean(
        eua.read_dataset(upload(gzip.compress(CLEAN.replace(",", "\t").encode()), "a.TSV.gz"))
    )
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Data")
    for row in (
        ["Title"],
        [],
        HEADER.split(","),
        [7, "Café", -37.81, 144.96, 1500, 2.5, 8],
        ROWS[1].split(","),
    ):
        sheet.append(row)
    sheet["A4"].number_format = "000"
    book.save(tmp_path / "sites.xlsx")
    assert_clean(eua.read_dataset(tmp_path / "sites.xlsx"))


def test_projected_coordinates_need_a_crs(tmp_path):
    frame = clean_frame().to_crs(28355)
    table = pd.DataFrame(frame.drop(columns="geometry")).assign(
        easting=frame.geometry.x, northing=frame.geometry.y
    )
    parts = {
        name: data for name, data in shapefile_parts(frame, tmp_path).items() if ".prj" not in name
    }
    for file in (upload(table.to_csv(index=False)), zipped(parts)):
        with pytest.raises(eua.InputError, match=r"not in degrees.*--crs"):
            eua.read_dataset(file)
        assert_clean(eua.read_dataset(file, upload(USERS), crs="EPSG:28355"))


def test_columns_can_be_picked_by_heading_or_number():
    picks = dict(zip(HEADER.split(","), "1234567", strict=True))
    assert_clean(eua.read_dataset(upload(lines(*ROWS)), server_columns=picks))
    odd = upload(CLEAN.replace("latitude", "Breite").replace("longitude", "Länge"))
    assert_clean(eua.read_dataset(odd, server_columns={"latitude": "breite", "longitude": "Länge"}))


def test_opencellid_needs_no_header():
    row = "LTE,262,1,801,86355,0,13.285512,52.522202,1000,7,1,1282569574,1300155341,0"
    sites = eua.read_dataset(upload(lines(row, row))).sites
    assert (len(sites), sites["radius_m"][0], sites.geometry.y[0]) == (2, 1000, 52.522202)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace("latitude,longitude", "longitude,latitude"),
            "row 2, column 'latitude'.*swapped",
        ),
        (CLEAN.replace(",250,", ",,"), "row 3, column 'radius_m': the value is missing"),
        ("Title\n\n" + CLEAN.replace(",16", ",-16"), "row 5, column 'memory': -16 is negative"),
        (CLEAN.replace("2.5", "NaN"), "row 2, column 'cpu': 'NaN' is not a number"),
        (CLEAN.replace("08,", "007,"), "row 3, column 'id': duplicate id '007', also in row 2"),
        (CLEAN.replace("08,", ","), "row 3, column 'id': the id is missing"),
        (CLEAN + "Total,,,,,6.5,24\n", "row 4, column 'latitude': the value is missing"),
        (CLEAN.replace("2.5", "2,5"), "row 2: more cells than the header"),
        (CLEAN.replace("Zürich", '"Zürich'), "row 3: a quotation mark is never closed"),
        (SEMICOLONS.replace("1500", "1.500"), "row 2, column 'radius_m'.*decimal or thousands"),
        (CLEAN.replace("-37.81", "-37.81 S"), "both a minus sign and a hemisphere"),
        (CLEAN.replace("name", "lat"), "'lat' and 'latitude' could each be the latitude"),
        (CLEAN.replace("latitude", "up"), "no latitude column among 'id'"),
        (lines(*ROWS), "row 1: there is no header"),
        (lines(HEADER), "no sites in it"),
        (CLEAN.replace("Café", "Ĉäfé").encode() + b"\xe9", "row 4: a character is not UTF-8"),
        (CLEAN.replace("radius_m", "Radius (furlongs)"), "the unit is unknown"),
        ("", "empty"),
        ("\n\n", "header row"),
        (b"PK\3\4\0\1" + bytes(range(256)), "not a text file"),
    ],
)
def test_what_is_ambiguous_is_named_with_file_row_and_column(content, message):
    with pytest.raises(eua.InputError, match=rf"^sites\.csv.*{message}"):
        eua.read_dataset(upload(content))


def test_users_far_from_every_server_are_refused():
    berlin = "lat,lon\n52.5,13.4\n"
    for users, message in (
        (USERS, "nowhere near any server"),
        ("lat,lon\n13.4,52.5\n", "look swapped"),
    ):
        with pytest.raises(eua.InputError, match=f"users.csv, row 2.*{message}"):
            eua.read_dataset(upload(berlin), upload(users, "users.csv"))


def test_only_known_or_named_columns_are_resources():
    def read(site_columns, user_columns, **options):
        files = (upload(f"lat,lon,{names}\n1,1,2,2000\n") for names in (site_columns, user_columns))
        return eua.read_dataset(*files, **options)

    assert read("cpu,postcode", "cpu,postcode").resources == ("cpu",)
    assert read("cpu,GPU slots", "cpu,gpu_slots", resources=["gpu slots"]).resources == (
        "gpu slots",
    )
    assert read("cpu,ram_gb", "cpu,Memory (MB)").users["memory"][0] == 2
    with pytest.raises(eua.InputError, match=r"no memory column, but .* needs it"):
        read("cpu,postcode", "cpu,ram")
    with pytest.raises(eua.InputError, match="no column for the resource 'gpu'"):
        read("cpu,ram", "cpu,ram", resources=["gpu"])
    with pytest.raises(eua.InputError, match="does not convert"):
        read("cpu_ghz,ram", "cpu_cores,ram")


def test_a_file_is_read_only_as_what_it_claims_and_opens_no_other(tmp_path):
    (tmp_path / "other.csv").write_text(CLEAN)
    pointer = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{tmp_path}/other.csv'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    files = [
        upload(pointer, f"sites.{ending}")
        for ending in ("geojson", "gpkg", "zip", "xlsx", "vrt", "csv.gz")
    ]
    files.append(zipped({"a.shp": pointer, "a.shx": pointer}))
    linked = json.loads(clean_frame().to_json(drop_id=True))
    for crs in ({"href": str(tmp_path / "other.csv")}, {"name": f"+init={tmp_path}/other.csv:1"}):
        files.append(upload(json.dumps(linked | {"crs": {"properties": crs}}), "sites.geojson"))
    for file in files:
        with pytest.raises(
            eua.InputError,
            match=r"not a readable|not valid JSON|are not read|not a whole|is unknown",
        ):
            eua.read_dataset(file)


def test_a_geopackage_view_is_never_run(tmp_path):
    clean_frame().to_file(tmp_path / "sites.gpkg", layer="sites")
    with sqlite3.connect(tmp_path / "sites.gpkg") as database:
        database.executescript(
            "CREATE VIEW v AS SELECT * FROM sites;UPDATE gpkg_geometry_columns SET table_name = 'v'"
        )
    with pytest.raises(eua.InputError, match="holds no layer"):
        eua.read_dataset(tmp_path / "sites.gpkg")


def test_features_that_are_not_points_are_not_dropped():
    frame = clean_frame()
    frame.geometry = [frame.geometry[0], frame.geometry[1].buffer(1).boundary]
    for source in (gpd.GeoDataFrame(frame), upload(frame.to_json(drop_id=True), "a.geojson")):
        with pytest.raises(eua.InputError, match="feature 2, geometry: missing, or not a point"):
            eua.read_dataset(source)


@pytest.mark.parametrize(
    ("name", "role", "rows"),
    [
        ("optus-melbourne-metro.csv", "servers", 1464),
        ("opencellid-munich.csv", "servers", 2231),
        ("ifogsim-edge-resources.csv", "servers", 131),
        ("users-australia.csv", "users", 4748),
    ],
)
@pytest.mark.slow
def test_real_files_load_whole_and_solve(real_files, name, role, rows):
    instance = eua.build_scenario(eua.read_dataset(**{role: real_files / name}))
    assert getattr(instance, f"n_{role}") == rows
    assert eua.solve(instance).optimal
