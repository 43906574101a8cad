"""Which of a file's other columns are kept, and how they come back out."""

import io
import json

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import eua
from eua.cli import main
from eua.io.tables.source import named_file
from eua.reports.maps.colours import NEUTRAL, PALETTE, colour_choices, colouring
from eua.reports.maps.view import View
from tests.io.test_given_files import named

SITES = "id,latitude,longitude,radius_m,capacity,price,owner\nA,0,0,900,500,2,=us\nB,1,1,9,1,3,\n"
ZONES = ["007", "=1+1", "", "基站, west"]


def users(rows=4, **own):
    columns = {"id": [f"u{row}" for row in range(rows)], "latitude": 0.001, "longitude": 0.001}
    return pd.DataFrame(columns | {"demand": 1} | own)


def read(frame, **options):
    given = named("users.csv", frame.to_csv(index=False))
    return eua.read_dataset(named("sites.csv", SITES), given, **options)


def solved(dataset, **settings):
    return eua.solve(eua.build_scenario(dataset, eua.Settings(**settings)), "greedy")


def as_lists(labels):
    return {heading: list(label) for heading, label in labels.items()}


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet", "json", "geojson", "gpkg"])
def test_other_columns_are_kept_as_text_in_every_format(kind, tmp_path):
    frame = users(zone=["007", " b ", None, "b"], floor=[1.0, 2.5, None, 1.0], empty=None)
    path = tmp_path / f"users.{kind}"
    if kind in ("geojson", "gpkg"):
        points = gpd.points_from_xy(frame.pop("longitude"), frame.pop("latitude"))
        gpd.GeoDataFrame(frame, geometry=points, crs=4326).to_file(path)
    elif kind == "json":
        frame.to_json(path, orient="records")
    else:
        more = {"float_format": "%g"} if kind == "csv" else {}
        getattr(frame, "to_excel" if kind == "xlsx" else f"to_{kind}")(path, index=False, **more)
    dataset = eua.read_dataset(users=path)
    expected = {"zone": ["007", "b", "", "b"], "floor": ["1", "2.5", "", "1"]}
    assert as_lists(dataset.user_labels) == expected
    assert "Kept as labels: 'zone' and 'floor'. Not used: " in dataset.notes[0]


def test_a_column_of_an_odd_type_never_stops_the_reading():
    odd = {
        "far": pa.array([0] * 250 + [2**62] + [0] * 49, pa.timestamp("ms")),
        "bytes": pa.array([b"\xff"] * 300),
        "half": pa.array([1, 2, 3] * 100, pa.float32()).cast(pa.float16()),
        "flag": pa.array([True, None, False, True] * 75),
    }
    pq.write_table(pa.table({**users(300).to_dict("list"), **odd}), file := io.BytesIO())
    dataset = eua.read_dataset(users=named_file("users.parquet", file.getvalue()))
    assert list(dataset.user_labels["flag"]) == ["True", "", "False", "True"] * 75
    assert "far" in dataset.user_labels
    records = users(mixed=[1, True, "1", {"a": 1}]).to_json(orient="records")
    mixed = eua.read_dataset(users=named("users.json", records)).user_labels["mixed"]
    assert list(mixed) == ["1", "True", "1", ""]


def test_few_is_at_most_a_hundred_short_values_wherever_in_the_file_they_are():
    late = ["a"] * 2900 + [f"v{each}" for each in range(100)]
    few = [*late[:-1], ""]
    dataset = read(users(3000, few=few, late=late, essay="x" * 201))
    assert (list(dataset.user_labels), dataset.unkept) == (["few"], ("late", "essay"))
    assert dataset.checksum == read(users(3000)).checksum


def test_a_column_that_was_picked_by_value_stays_and_follows_the_rows_that_are_kept():
    frame = users(tier=["gold", "free", "gold", "free"], status=["on", "on", "off", "on"])
    dataset = read(frame, user_columns={"must_serve": "tier:gold", "keep": "status:on"})
    assert as_lists(dataset.user_labels) == {"tier": ["gold", "free", "free"], "status": ["on"] * 3}


def test_a_sample_has_its_own_rows_labels_and_is_the_same_as_without_them():
    frame = users(60, zone=[f"of u{row}" for row in range(60)])
    instance = solved(read(frame), user_count=20, seed=3).instance
    assert list(instance.user_labels["zone"]) == [f"of {key}" for key in instance.user_ids]
    assert instance.user_ids == solved(read(users(60)), user_count=20, seed=3).instance.user_ids


def test_labels_follow_users_through_a_period(tmp_path):
    frame = users(time=["09:00", "08:00", "08:00", "09:00"], zone=[*"abcd"]).assign(id=[*"xxyy"])
    period = eua.build_period(read(frame, over_time=True))
    assert [list(each.user_labels["zone"]) for each in period.instances] == [[*"bc"], [*"ad"]]
    eua.write_result(eua.timeline(period, "greedy"), tmp_path / "day.csv")
    assert pd.read_csv(tmp_path / "day.csv")["zone"].tolist() == [*"bcad"]


def test_exports_carry_them_as_text_beside_our_own_columns(tmp_path):
    own = {"zone": ZONES, "Kind": "server", "reason": "mine", "own_reason": "too", "count": 7}
    own |= {"Server ID": "B", "geometry": "round", "FID": "f", "Zone": "z"}
    picks = {"count": "", "position": ""}
    result = solved(read(users(**own), user_columns=picks))
    for kind in ("csv", "geojson", "gpkg"):
        eua.write_result(result, path := tmp_path / f"plan.{kind}")
        assert eua.read_allocation(path) == result.allocation
    text = pd.read_csv(tmp_path / "plan.csv", dtype=str, keep_default_na=False)
    assert text["zone"].tolist() == ["007", "'=1+1", "", "基站, west"]
    first = text.loc[0, ["reason", "own_own_reason", "own_reason", "own_count"]]
    assert first.tolist() == ["", "mine", "too", "7"]
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    assert [each["properties"]["zone"] for each in features[2:]] == ZONES
    assert features[0]["properties"]["owner"] == "=us"
    for layer in ("allocation", "links"):
        assert gpd.read_file(tmp_path / "plan.gpkg", layer=layer)["zone"].tolist() == ZONES
    assert eua.server_table(result)["owner"].tolist() == ["=us", ""]


@pytest.mark.parametrize("kind", ["zip", "eua"])
def test_a_label_stays_a_label_in_a_zip_or_a_project_whatever_it_is_called(kind, tmp_path):
    headings = """count weight price name id time lat lat_min cpu demand active must_serve required
        radius own:x =sum year unit crs hemisphere minutes wkt fid district""".split()
    labels = {heading: ["0", "1"] for heading in headings} | {"zone": ZONES[:2]}
    instance = eua.Instance(
        server_positions=[(0, 0)] * 2, radius_m=[99, 99], capacity=[[4], [4]], resources=("cpu",),
        user_positions=[(0, 0)] * 2, workload=[[1], [1]], user_labels=labels, server_labels=labels,
    )  # fmt: skip
    eua.write_result(eua.solve(instance), path := tmp_path / f"work.{kind}")
    if kind == "zip":
        again = eua.build_scenario(eua.read_dataset(path))
    else:
        again = eua.open_project(path).result.instance
    assert as_lists(again.user_labels) == as_lists(again.server_labels) == labels
    assert (again.counts, again.price, again.must_serve, again.required) == (None, None, None, ())
    assert not again.warnings and not again.user_positions.any()


def test_colours_go_by_value_and_the_rarest_share_one():
    zones = [f"z{each}" for each in range(12) for _ in range(1 if each in (0, 5) else 3)]
    dataset = read(users(len(zones), zone=zones, server=["s", ""] * (len(zones) // 2)))
    assert colour_choices(solved(dataset)) == ["server", "link length", "zone", "server (column)"]
    common = [f"z{each}" for each in range(12) if each not in (0, 5)]
    expected = dict(zip(common, PALETTE, strict=True))
    for people in (5, len(zones)):
        result = solved(dataset, user_count=people)
        colours = colouring(result, View(colour_by="zone"))
        for zone, at in zip(result.instance.user_labels["zone"], colours.users, strict=True):
            assert colours.palette[at] == expected.get(zone, NEUTRAL)
            assert colours.labels[at] == (zone if zone in expected else "Other")
    assert colouring(result, View(colour_by="server (column)")).labels == ("s", "(blank)")
    assert colouring(result, View(colour_by="server")).users is None


def test_the_command_line_breaks_a_plan_down(tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sites.csv").write_text(SITES)
    users(104, zone=ZONES * 26, phone=range(104)).to_csv("users.csv", index=False)
    files = "--servers sites.csv --users users.csv"

    def run(command):
        status = main(command.split())
        return status, *capfd.readouterr()

    lines = run(f"solve {files} --require B --group-by Zone --out work.eua")[1].splitlines()
    assert lines[-7].split()[:3] == ["zone", "Users", "Served"]
    assert lines[-6].split() == ["007", "26", "26", "157", "m", "$0.50", "$365", "10.0%"]
    assert lines[-2].split() == ["Empty", "servers", "$3", "$2,190", "60.0%"]
    for command in ("solve", "expand"):
        figures = json.loads(run(f"{command} --open work.eua --group-by zone --json")[1])
        assert {value: each["cost"] for value, each in figures["groups"].items()} == (
            dict.fromkeys(ZONES, 0.5)
        )
        assert figures["empty_servers_cost"] == 3
    for command, words in {
        f"solve {files} --group-by phone": "'phone' has too many values",
        f"solve {files} --group-by owner": "no column 'owner' to group by; choose 'zone'",
        f"curve {files} --group-by zone": "use `eua solve`, `eua expand` or `eua score`",
    }.items():
        status, _, error = run(command)
        assert status == 2 and words in error and len(error.splitlines()) == 1


def test_a_link_tables_currency_is_the_datasets_if_no_other_file_names_one():
    links = named("links.csv", "user_id,server_id,distance_m,cost (EUR)\nu0,A,5,2\n")
    instance = eua.build_scenario(read(users(1), links=links))
    assert "Total cost: EUR 4 an hour" in eua.solve(instance, objective="total-cost").summary()
