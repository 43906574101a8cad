"""Records are found in JSON however it is laid out."""

import json

import pandas as pd
import pytest

import eua
from tests.io.test_remedies import named

KEYED = {"x1": {"Lat": 1, "Lng": 2}, "007": {"Lat": 3, "Lng": 4}}
FEATURES = {
    key: {"type": "Feature", "geometry": {"type": "Point", "coordinates": [at["Lng"], at["Lat"]]}}
    for key, at in KEYED.items()
}


def sites(document, **options):
    found = eua.read_dataset(named("s.json", json.dumps(document)), **options).sites
    return list(zip(found["id"], found.geometry.y, found.geometry.x, strict=True))


@pytest.mark.parametrize(
    "document",
    [
        KEYED,
        KEYED | {"version": 3, "gone": None},
        {"regions": KEYED},
        {"meta": {"licence": "none"}, "result": {"nodes": KEYED}},
        {"sites": KEYED, "users": {"x1": {"Lat": 9, "Lng": 9}, "007": {"Lat": 8, "Lng": 8}}},
        {key: {"location": at} for key, at in KEYED.items()},
        {key: {"geo": at, "ports": [{"n": 1}]} for key, at in KEYED.items()},
        {f"row{key}": {"ID": key} | at for key, at in KEYED.items()},
        {"ttl": 5, "data": {"stations": [{"id": key} | at for key, at in KEYED.items()]}},
        FEATURES,
        {"type": "FeatureCollection", "features": FEATURES},
    ],
)
def test_records_keep_the_ids_that_they_stand_under(document):
    assert sites(document) == [("x1", 1, 2), ("007", 3, 4)]


def test_keyed_records_can_have_their_columns_picked():
    document = {"a": {"hoch": 1, "quer": 2}}
    picks = {"latitude": "hoch", "longitude": "quer"}
    assert sites(document, server_columns=picks) == [("a", 1, 2)]


@pytest.mark.parametrize("orient", ["columns", "split", "records", "index"])
@pytest.mark.parametrize("index", [[0, 1], ["north", "price"]])
def test_a_frame_is_read_in_each_orientation(orient, index):
    frame = pd.DataFrame({"id": ["a", "b"], "lat": [1, 3], "lon": [2, 4]}, index=index)
    assert sites(json.loads(frame.to_json(orient=orient))) == [("a", 1, 2), ("b", 3, 4)]


def test_machines_may_be_keyed_by_name():
    catalogue = {"small": {"cpu": 2, "price": 1}, "large": {"cpu": 4, "price": 3}}
    machines = eua.read_machines(named("m.json", json.dumps(catalogue)))
    assert [(each.name, each.price) for each in machines] == [("small", 1), ("large", 3)]
