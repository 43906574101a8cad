"""Links that are timed: which column is read, in which unit, and how they are shown."""

import json

import pytest

import eua
from eua.cli import main
from eua.model.links import shown_unit
from eua.words import latency
from tests.io.test_reading import upload

SITES, USERS = "id,lat,lon\ns,1,1\n", "id,lat,lon\nu,1,1\n"


def links(headings, values, **picks):
    table = upload(f"user_id,server_id,{headings}\nu,s,{values}\n")
    return eua.read_dataset(upload(SITES), upload(USERS), links=table, link_columns=picks).links


@pytest.mark.parametrize(
    ("headings", "values", "milliseconds"),
    [
        ("rtt_min,rtt_avg,rtt_max", "1,2,3", 2),
        ("Latency (min),Latency (mean)", "1,2", 2),
        ("pingMin,pingMax", "1,3", 3),
        ("min,avg", "1,2", 2),
        ("min,avg,max,mdev", "1,2,3,4", 2),
        ("owd_min_us,owd_avg_us", "1000,2000", 2),
        ("min_rtt", "1", 1),
        ("latency_min_ms", "1", 1),
        ("time_min", "2", 120_000),
        ("drive_min,avg_speed", "2,50", 120_000),
        ("time_min_min,time_avg_min,time_max_min", "1,2,3", 120_000),
        ("duration (min),max_load", "2,3", 120_000),
        ("travel time (h)", "0.5", 1_800_000),
    ],
)
def test_min_is_a_minimum_beside_its_siblings_and_else_minutes(headings, values, milliseconds):
    assert links(headings, values).pairs.length.tolist() == [milliseconds]


def test_a_picked_minimum_is_not_in_minutes_unless_that_is_said():
    assert links("rtt_min,rtt_avg", "1,2", latency="rtt_min").pairs.length[0] == 1
    assert links("rtt_min,rtt_avg", "1,2", latency="rtt_min:min").pairs.length[0] == 60_000


def test_times_are_shown_in_a_unit_that_suits_them():
    shown = [latency(each) for each in (0.25, 1200, 45_000, 460_000, 9e6)]
    assert shown == ["0.25 ms", "1,200 ms", "45 s", "7.67 min", "150 min"]
    assert shown_unit(links("time_min", "8")) == ("min", 60_000)
    assert shown_unit(links("latency", "8")) == ("ms", 1)


def test_the_command_line_prints_minutes_and_its_json_milliseconds(tmp_path, capfd):
    files = {"servers": SITES, "users": USERS, "links": "user_id,server_id,time_min\nu,s,7.5\n"}
    for name, content in files.items():
        (tmp_path / f"{name}.csv").write_text(content)

    def printed(*words):
        assert not main([*words, *(f"--{name}={tmp_path / name}.csv" for name in files)])
        return capfd.readouterr().out

    assert "Mean link: 7.5 min" in printed("solve")
    assert "mean_latency_min" in printed("link-curve")
    assert json.loads(printed("solve", "--json"))["mean_latency_ms"] == 450_000
