"""Counts, required sites and link tables, from files and back to them."""

import json
import zipfile

import numpy as np
import pytest

import eua
from eua.cli import main
from tests.helpers import ROOT
from tests.io.test_reading import upload
from tests.reports.test_export import exported_instance

SITES = "id,lat,lon,capacity,Required?\n01,1,1,5,\n02,1,1.001,5,yes\n"
USERS = "id,lat,lon,Population,demand\n7,1,1,6,1\n8,1,1,2.4,1\n9,1,1,0,1\n"
LONG = "user_id,server_id,latency_ms\n7,01,3\n7,02,5\n8,02,4\n"


def read(links=LONG, **options):
    files = upload(SITES), upload(USERS, "users.csv")
    return eua.read_dataset(*files, links=upload(links, "links.csv"), **options)


@pytest.mark.parametrize(
    ("links", "picks"),
    [
        (LONG, {}),
        ("Site;Customer;RTT (s)\n01;7;0,003\n02;7;0,005\n02;8;0,004\n01;8;\n", {}),
        ("origin,destination,ping\n01,7,3 ms\n02,7,5 ms\n02,8,4000 µs\n", {}),
        ("a,b,c\n7,01,3\n7,02,5\n8,02,4\n", {"user_id": "a", "server_id": "b", "latency": "c"}),
        ("latency (ms),01,02\n7,3,5\n8,,4\n", {}),
        (",8,7\n02,4,5\n01,inf,3\n", {"unit": "ms"}),
    ],
)
def test_long_tables_and_matrices_read_alike(links, picks):
    result = eua.solve(eua.build_scenario(read(links, link_columns=picks)))
    assert result.allocation == {"7": {"01": 5, "02": 1}, "8": {"02": 2}}
    figures = result.to_dict()
    assert (figures["mean_latency_ms"], figures["mean_distance_m"]) == (3.5, None)
    assert "1 already paid for, and 1 more" in result.summary()


def test_what_was_read_is_said():
    notes = " ".join(read("user,01,02\n7,1,1\n8,0,1\n").notes)
    for words in ("3 rows of 8 users", "was rounded", "3 links", "0 is none", "straight-line"):
        assert words in notes
    assert eua.build_scenario(read(user_columns={"count": ""})).counts is None


@pytest.mark.parametrize(
    ("links", "message"),
    [
        (LONG + "7,03,1\n", "row 5, column 'server_id': no site has the id '03'"),
        (LONG + "8,1,1\n", "'01' differs only by leading zeros"),
        ("user,1,2\n7,5,6\n", "'01' differs only by leading zeros"),
        (LONG + "7,02,9\n", "row 5.*also in row 3"),
        (LONG.replace(",5", ",-5"), "row 3, column 'latency_ms': -5 is negative"),
        ("km,01,02\n7,3,-5\n", "row 2, column '02': -5 is negative"),
        ("user_id,server_id,distance,latency\n7,01,1,1\n", "both distances and latencies"),
        ("a,b\nx,y\n", "no user_id and server_id columns"),
    ],
)
def test_a_bad_table_is_named_with_its_row_and_column(links, message):
    with pytest.raises(eua.InputError, match=f"^links.csv.*{message}"):
        read(links)


def test_the_longest_link_is_in_the_tables_unit():
    instance = eua.build_scenario(read(LONG.replace("latency_ms", "distance_km")))
    assert instance.within(4).coverage.metres.tolist() == [3000, 4000]


def test_the_users_setting_samples_people_and_samples_nest():
    crowds = "lat,lon,count\n" + "".join(f"1,1.00{row},{row}000000\n" for row in range(9))
    dataset, earlier = eua.read_dataset(None, upload(crowds)), {}
    for wanted in (5, 1000, 1001, 30_000_000):
        instance = eua.build_scenario(dataset, eua.Settings(user_count=wanted))
        counts = dict(zip(instance.user_ids, instance.counts, strict=True))
        assert sum(counts.values()) == wanted and instance.capacity[:, 0].sum() == 3 * wanted
        assert all(counts[row] >= count for row, count in earlier.items())
        earlier = counts


def test_everything_travels_through_the_exports(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    first = eua.solve(eua.build_scenario(read()))
    for name in ("plan.csv", "plan.geojson", "report.html"):
        eua.write_result(first, name)
    assert (tmp_path / "plan.csv").read_text() == (
        "user_id,server_id,count,latency_ms,reason\n7,01,5,3.0,\n7,02,1,5.0,\n8,02,2,4.0,\n9,,0,,\n"
    )
    assert (
        eua.read_allocation("plan.csv") == eua.read_allocation("plan.geojson") == first.allocation
    )
    result = eua.solve(first.instance.without("01"), previous=first)
    assert main([*exported_instance(result, tmp_path), "--json"]) == 0
    again = json.loads(capfd.readouterr().out)
    assert [again[key] for key in ("allocated", "moved", "required")] == [5, 5, 1]
    assert b"format version 2" in zipfile.ZipFile("instance.zip").read("README.txt")


def test_files_of_format_version_2_still_open():
    folder = ROOT / "tests/stored/v2"
    dataset = eua.read_dataset(
        folder / "servers.csv", folder / "users.csv", links=folder / "links.csv"
    )
    instance = eua.build_scenario(dataset)
    assert (instance.n_people, instance.required, len(instance.coverage)) == (11, ("s3",), 7)
    for name in ("allocation.csv", "allocation.geojson"):
        assert eua.solve(instance, previous=eua.read_allocation(folder / name)).moved == 0


def test_the_census_loads_as_it_is(real_files):
    instance = eua.build_scenario(eua.read_dataset(None, real_files / "memphis-census-blocks.csv"))
    assert (instance.n_users, instance.n_people) == (10_393, 634_612)
    assert np.all(instance.capacity.sum(axis=0) == 3 * 634_612 * instance.workload[0])
