"""Files as spreadsheets and other systems save them."""

import json
import unicodedata

import pytest

import eua
from eua.io.tables.source import named_file

USERS = "id,lat,lon\nu,1,1\n"


def read(**texts):
    files = {role: named_file(f"{role}.csv", text.encode()) for role, text in texts.items()}
    return eua.read_dataset(**files)


@pytest.mark.parametrize(
    "text",
    [
        "id,lat,lon\na,1.3,10\nb,1.4,11\nTotal,2.7,21\n",  # which is a place on the globe
        "id;lat;lon\na;51,5;1\nb;51,6;2\nSumme;103,1;3\n",
    ],
)
def test_a_row_of_totals_is_left_out_with_a_note(text):
    dataset = read(servers=text)
    assert list(dataset.sites["id"]) == ["a", "b"]
    assert "servers.csv: row 4 holds totals, and was left out." in dataset.notes


def test_a_row_of_totals_is_no_step():
    dataset = read(users="id,time,lat,lon\na,1,1,10\na,2,2,11\nTotal,3,3,21\n")
    assert dataset.steps.times == ("1", "2") and list(dataset.users["id"]) == ["a", "a"]


@pytest.mark.parametrize("last", ["Total,1.5,12", "c,2.7,21"])
def test_a_site_that_only_resembles_totals_is_kept(last):
    assert len(read(servers=f"id,lat,lon\na,1.3,10\nb,1.4,11\n{last}\n").sites) == 3


@pytest.mark.parametrize("spelt", [unicodedata.normalize("NFD", "Café Sud"), "Café\u00a0Sud"])
def test_a_link_finds_an_id_that_looks_the_same(spelt):
    sites = "id,lat,lon\nother,1,1\nCafé Sud,1,1\n"
    dataset = read(servers=sites, users=USERS, links=f"user_id,server_id\nu,{spelt}\n")
    assert list(dataset.links.pairs.server) == [1]


def test_an_empty_column_of_latencies_does_not_remove_every_link():
    with pytest.raises(eua.InputError, match=r"column is empty.*--link-column latency="):
        read(servers="id,lat,lon\ns,1,1\n", users=USERS, links="user_id,server_id,latency\nu,s,\n")


RECORDS = [{"lat": 1, "lon": 2}, {"lat": 3, "lon": 4}]


@pytest.mark.parametrize("text", ["\r".join(map(json.dumps, RECORDS)), json.dumps(RECORDS)])
def test_json_lines_may_end_in_returns_or_be_one_list(text):
    dataset = eua.read_dataset(named_file("sites.jsonl", text.encode()))
    assert list(dataset.sites.geometry.y) == [1, 3]
