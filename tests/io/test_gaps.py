"""A few odd cells or features do not refuse a whole file without a way on."""

import io

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

import eua
from tests.io.test_remedies import named


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "lat,lon,population\n1,1,\n1,1.01,30\n"),
        ("b.csv", "y;x;Residents\n1,0;1,0;N/A\n1,0;1,01;30\n"),
        ("c.json", '[{"lat":1,"lon":1,"count":null},{"lat":1,"lon":1.01,"count":30}]'),
    ],
)
def test_an_empty_count_is_nobody_or_one_user(name, text):
    dataset = eua.read_dataset(users=named(name, text))
    (warning,) = dataset.warnings
    assert dataset.users["count"].sum() == 30
    for each in (0, 1):
        assert f"--assume empty-count={each}" in str(warning)
        settled = eua.read_dataset(users=named(name, text), assume=[f"empty-count={each}"])
        assert (settled.users["count"].sum(), settled.warnings) == (30 + each, ())


def test_a_column_with_no_count_at_all_can_be_ignored():
    users = named("u.csv", "lat,lon,count\n1,1,\n2,2,\n")
    with pytest.raises(eua.InputError, match="--user-column count="):
        eua.read_dataset(users=users)
    assert len(eua.read_dataset(users=users, user_columns={"count": ""}).users) == 2


@pytest.mark.parametrize("kind", ["geojson", "gpkg", "parquet", "csv"])
def test_a_path_among_points_can_be_left_out(kind, tmp_path):
    shapes = shapely.from_wkt(["POINT (1 2)", "LINESTRING (1 2, 3 4)", None, "POINT (1.01 2)"])
    frame = gpd.GeoDataFrame({"id": [*"abcd"], "count": [1, 2, 3, 4]}, geometry=shapes, crs=4326)
    path = tmp_path / f"users.{kind}"
    if kind == "csv":
        frame.to_csv(path, index=False)
    else:
        getattr(frame.to_crs(3857), "to_parquet" if kind == "parquet" else "to_file")(path)
    with pytest.raises(eua.InputError, match="--assume skip-unplaced"):
        eua.read_dataset(users=path)
    users = eua.read_dataset(users=path, assume=["skip-unplaced"]).users
    assert (users["id"].tolist(), users["count"].tolist()) == (["a", "d"], [1, 4])
    assert users.geometry.x.tolist() == pytest.approx([1, 1.01])


def parquet(**columns):
    file = io.BytesIO()
    pq.write_table(pa.table({"lat": [1.0, 1.01], "lon": [2.0, 2.0], **columns}), file)
    return named("f.parquet", file.getvalue())


def test_nested_parquet_columns_are_named():
    notes = eua.read_dataset(parquet(bands=[[1], [2]], owner=[{"a": 1}, {"a": 2}])).notes
    assert any("not used" in each and "'bands' and 'owner'" in each for each in notes)


ODD_COLUMNS = [
    pa.array([0, 2**31 - 1], pa.date32()),
    pa.array([0, -800_000], pa.date32()),
    pa.array([None, 2**62], pa.timestamp("us")),
    pa.array([0, 2**62], pa.timestamp("ms", "UTC")),
    pa.array([0, 1], pa.timestamp("ms", "Nowhere/Else")),
    pa.array([0, 2**62], pa.duration("s")),
    pa.array([1, 2**62], pa.time64("ns")),
    pa.array([b"a", b"\xff"]).view(pa.string()),
    pa.array([None, None]),
]


@pytest.mark.parametrize("column", ODD_COLUMNS, ids=lambda each: str(each.type))
def test_a_value_that_python_cannot_hold_matters_only_where_it_is_used(column):
    assert len(eua.read_dataset(parquet(until=column)).sites) == 2
    assert len(eua.read_dataset(users=parquet(until=column)).users) == 2
    with pytest.raises(eua.InputError, match="until"):
        eua.read_dataset(parquet(until=column), server_columns={"radius": "until"})


@pytest.mark.parametrize("given", [None, "plan.csv", {"served": 1}, []])
def test_only_a_result_is_written(given, tmp_path):
    with pytest.raises(eua.InputError, match="a result is needed"):
        eua.write_result(given, tmp_path / "plan.csv")
    assert not any(tmp_path.iterdir())
