"""H3 cells stand for their centres, under any heading."""

import h3
import pandas as pd
import pytest

import eua
from tests.io.test_remedies import named

PLACES = [(-37.81, 144.96), (52.52, 13.40)]
CELLS = [h3.latlng_to_cell(*each, 10) for each in PLACES]
COARSE = [h3.cell_to_parent(each, 4) for each in CELLS]


def users(columns, kind="csv", **options):
    frame = pd.DataFrame(columns)
    content = frame.to_csv(index=False) if kind == "csv" else frame.to_parquet()
    return eua.read_dataset(users=named(f"users.{kind}", content), **options)


def is_at_the_places(dataset):
    found = zip(dataset.users.geometry.y, dataset.users.geometry.x, strict=True)
    return list(found) == [pytest.approx(each, abs=1e-3) for each in PLACES]


@pytest.mark.parametrize("heading", ["hex_id", "Zelle", "id", "location", "h3_r10"])
@pytest.mark.parametrize("spelling", [str, str.upper, h3.str_to_int])
@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_cells_are_known_by_their_values(heading, spelling, kind):
    dataset = users({"people": [3, 4], heading: list(map(spelling, CELLS))}, kind)
    assert is_at_the_places(dataset) and "H3" in dataset.notes[0] and not dataset.warnings


def test_the_finest_cells_are_read_whatever_crs_the_other_file_has():
    assert is_at_the_places(users({"parent": COARSE, "cell": CELLS}, crs="metres"))


def test_coordinates_come_before_cells():
    latitudes, longitudes = zip(*PLACES, strict=True)
    assert is_at_the_places(users({"h3": COARSE, "lat": latitudes, "lon": longitudes}))


def test_one_of_two_equal_columns_must_be_picked():
    trips = {"from": CELLS, "to": CELLS[::-1]}
    with pytest.raises(eua.InputError, match="--user-column position=from"):
        users(trips)
    assert is_at_the_places(users(trips, user_columns={"position": "from"}))


def test_a_damaged_cell_is_named():
    with pytest.raises(eua.InputError, match=r"row 4, column 'h3': '8\.81E\+14' is not an H3"):
        users({"h3": [*CELLS, "8.81E+14"]})


def test_other_long_numbers_are_no_cells():
    with pytest.raises(eua.InputError, match="no latitude column"):
        users({"imei": ["861234567890123"], "account": ["612345678901234567"]})
