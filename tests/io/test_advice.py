"""Each column gets one piece of advice at most, by its values, and every remedy works."""

import pytest
from pyproj import Transformer

import eua
from eua.dashboard.workbench import settling
from eua.io.given_files import GivenFiles
from eua.io.tables.source import named_file
from eua.projects.work import Data

SITES = "id,lat,lon,radius,capacity\nA,10,20,500,1000\nB,10,20.02,500,1000\n"


def rows(heading, values, more="", cells=""):
    lines = [f"10.5,{20 + row / 50},{cells}{each}" for row, each in enumerate(values.split("|"))]
    return "\n".join([f"lat,lon,{more}{heading}", *lines])


def register(heading, values):
    return rows(heading, values, "radius,capacity,", "500,9,")


def given(**keywords):
    for key in keywords.keys() & {"servers", "users"}:
        keywords[key] = named_file(f"{key}.csv", keywords[key].encode())
    files = GivenFiles().with_keywords(**keywords)
    return Data(files, files.read(), "own")


def pressed(data):
    """The only doubt's buttons, each with the dataset that pressing it gives."""
    (doubt,) = data.dataset.doubts
    choices = map(settling.spelling, doubt.remedies)
    after = {each: settling.settled(data, [each]).dataset for each in choices}
    assert all(doubt not in each.doubts for each in after.values())
    return after


def advice(data):
    return [each for each in (*data.dataset.notes, *data.dataset.warnings) if "--" in each]


@pytest.mark.parametrize(
    "values",
    [
        "3121|3056|3182",
        "75011|69003|13008",
        "02134|2139|10001",
        "5551234567|5559876543|5550001111",
        "+44 20 7946 0018|+44 20 7946 0019|+44 161 496 0000",
        "555-0100|555-0199|555-0142",
        "1998|2015|2000",
        "0|1|1",
        "17|18|19",
        "1|2|2|3",
        "-70|-85|-91",
        "20240105|20231130|20220301",
    ],
)
def test_codes_years_and_flags_are_not_offered_as_amounts(values):
    assert advice(given(servers=rows("xq", values))) == []
    assert advice(given(users=rows("xq", values))) == []


@pytest.mark.parametrize(
    ("heading", "values", "fields"),
    [
        ("portée", "1500|2000|3500", ["radius", "capacity"]),
        ("alcance (km)", "2.5|4|12", ["radius"]),
        ("cpu_share", "4|16|8", ["cpu"]),
    ],
)
def test_a_column_of_amounts_gets_one_note_whose_picks_work(heading, values, fields):
    data = given(servers=rows(heading, values))
    (note,) = advice(data)
    remedies = [each for each in note.parts if not isinstance(each, str)]
    assert [each.field for each in remedies] == fields and not data.dataset.doubts
    for each in remedies:
        assert f"{heading!r} as {each.field}" in data.files.following(each).read().notes[0]


@pytest.mark.parametrize(
    ("heading", "values", "people"),
    [
        ("Weight", "900|4|3", 907),
        ("Einwohner", "12400|310|0", 12710),
        ("人口", "35|1200|7", 1242),
        ("ken_ppp_2020", "10.5|0.5|3", 14),
        ("Demand", "120|4500|80", 4700),
    ],
)
def test_people_get_one_warning_and_no_note(heading, values, people):
    data = given(servers=SITES, users=rows(heading, values, "year,", "2021,"))
    assert len(advice(data)) == 1
    counted, kept = pressed(data).values()
    assert counted.users["count"].sum() == people and "count" not in kept.users
    assert counted.warnings == kept.warnings == ()


@pytest.mark.parametrize(
    "users",
    [
        rows("demand", "2|9|5"),
        rows("demand (Mbps)", "2|900|5"),
        rows("workload", "2|900|5"),
        rows("speed", "2|90|55"),
        rows("weight", "1|1|1"),
        rows("xq", "7|7|7"),
        rows("a,b", "2,40|90,7|55,300"),
        "id,time,lat,lon,vitesse\nu,1,10,20,4\nu,2,10,20.001,50\nu,3,10,20.002,31",
    ],
)
def test_other_numbers_of_users_raise_no_warning(users):
    assert given(users=users).dataset.warnings == ()


@pytest.mark.parametrize(
    ("heading", "values", "left"),
    [
        ("lifecycle", "In service|Not in service|In service", 2),
        ("Zustand", "in Betrieb|stillgelegt|außer Betrieb", 1),
        ("estado", "Activo|Inactivo|", 2),
        ("remark", "|Closed|", 2),
        ("closed", "0|1|0", 2),
        ("retired", "|x|", 2),
        ("actif", "oui|non|oui", 2),
        ("status", "on: air|off: closed|on: air", 2),
        ("STATUS_CD", "A|T|A", 2),
    ],
)
def test_sites_that_are_gone_can_be_left_out(heading, values, left):
    first, *_, last = pressed(given(servers=register(heading, values))).values()
    assert (len(first.sites), len(last.sites)) == (left, 3)
    assert first.warnings == last.warnings == ()


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("kind", "Existing|Candidate|Candidate"),
        ("fase", "existente|propuesto|propuesto"),
        ("is_built", "yes|no|no"),
        ("proposed", "FALSE|TRUE|TRUE"),
        ("stage", "Operational|Under construction|Planned"),
    ],
)
def test_sites_that_exist_can_be_required(heading, values):
    required, only, free = pressed(given(servers=register(heading, values))).values()
    assert required.sites["required"].tolist() == [True, False, False]
    assert (len(only.sites), len(free.sites)) == (1, 3)
    assert required.warnings == only.warnings == free.warnings == ()


def test_three_states_are_one_doubt_at_a_time():
    data = given(servers=register("status", "Existing|Planned|Closed"))
    assert list(pressed(data)) == [
        "sites:keep=status:Existing,Planned",
        "sites:required=status:Existing",
        "sites:keep=",
    ]
    both = settling.settled(data, list(pressed(data))[:2]).dataset
    assert both.sites["required"].tolist() == [True, False] and not both.warnings


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("state", "VIC|NSW|VIC"),
        ("town", "New York|Open Bay|Leeds"),
        ("terrain", "open|urban|forest"),
        ("status", "Active|active|Active"),
        ("status", "Active|Operational|Live"),
        ("indoor", "1|0|1"),
        ("owner", "us|them|us"),
    ],
)
def test_other_columns_of_a_few_words_are_only_labels(heading, values):
    assert advice(given(servers=register(heading, values))) == []


def test_a_closed_site_that_reaches_nobody_is_only_a_note():
    data = given(servers=register("status", "Open|Open|Closed"), users="lat,lon\n10.5,20")
    assert not data.dataset.doubts and "keep=status:Open" in advice(data)[0]


@pytest.mark.parametrize(
    ("heading", "lines", "masts"),
    [
        ("id", ["a,1,1", "b,1,1", "c,1,1", "d,1,1.01", "e,1,1.01", "f,1,1.01"], 2),
        ("id,pylone", ["a,p,1,1", "b,p,1,1", "c,q,1,1.01", "d,r,1,1.02"], 3),
        ("Sektor_ID", ["a,1,1", "b,1,1"], 1),
        ("id", ["a,1,1", "b,1,1", "c,1,1"], None),
        ("id", ["a,1,1", "b,1,1", "c,1,1.01", "d,1,1.02"], None),
    ],
)
def test_sectors_with_ids_may_be_a_mast(heading, lines, masts):
    data = given(servers="\n".join([f"{heading},lat,lon", *lines]))
    if masts is None:
        assert data.dataset.warnings == ()
    else:
        assert [len(each.sites) for each in pressed(data).values()] == [masts, len(lines)]


@pytest.mark.parametrize(
    ("text", "picks", "place"),
    [
        ("1;40;10;30;N;3;20;15;W\n2;41;12;0;N;2;40;45;W", "26", (-3.3375, 40.175)),
        ("Br,BrM,La,LaM\n48,7.5,11,30\n49,0,12,15", "13", (11.5, 48.125)),
        ("lat,a,b,lon,c,d\n-33,30,0,151,15,0", "", (151.25, -33.5)),
    ],
)
def test_minutes_beside_whole_degrees_can_be_added(text, picks, place):
    columns = dict(zip(("latitude", "longitude"), picks, strict=False))
    added, whole = pressed(given(servers=text, server_columns=columns)).values()
    assert added.sites.geometry[0].coords[0] == pytest.approx(place)
    assert whole.sites.geometry[0].y == int(place[1])


@pytest.mark.parametrize("text", ["lat,lon,cpu\n1,2,4", "lat,a,lon,b\n1.5,4,2.5,4"])
def test_other_numbers_beside_degrees_are_not_minutes(text):
    assert given(servers=text).dataset.warnings == ()


def projected(crs, lon, lat, order=1):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)[::order]
    return f"easting,northing\n{x},{y}"


@pytest.mark.parametrize(
    ("crs", "lon", "lat"), [(27700, -2, 54), (25833, 5.3, 60.4), (3460, -179.9, -16.8)]
)
def test_positions_in_or_near_the_area_of_their_crs_are_not_doubted(crs, lon, lat):
    assert given(servers=projected(crs, lon, lat), crs=f"EPSG:{crs}").dataset.warnings == ()


def test_positions_far_outside_the_area_of_their_crs_are_doubted():
    wrong = given(servers=projected(27700, -2, 54), crs="EPSG:28355")
    assert "86° S" in wrong.dataset.warnings[0] and list(pressed(wrong)) == ["assume:outside-area"]
    swapped = given(servers=projected(2193, 174.8, -41.3, -1), crs="EPSG:2193")
    site = pressed(swapped)["assume:swapped-sites"].sites.geometry[0]
    assert (site.x, site.y) == pytest.approx((174.8, -41.3))
    with pytest.raises(eua.InputError, match="row 2 lies far outside the area"):
        given(servers="easting,northing\n1e9,1e9", crs="EPSG:28355")


def test_an_instance_zip_raises_none_of_these_doubts_again(tmp_path):
    data = given(servers=register("kind", "Open|Closed|Open"), users=rows("demand", "1|90|2"))
    assert len(data.dataset.doubts) == 2
    eua.write_result(eua.solve(eua.build_scenario(data.dataset), "greedy"), tmp_path / "plan.zip")
    assert eua.read_dataset(tmp_path / "plan.zip").warnings == ()
