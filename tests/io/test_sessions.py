"""Offsets, durations, ends and travellers, however a log words them."""

import numpy as np
import pytest

import eua
from eua.io.given_files import GivenFiles
from tests.io.test_reading import upload


def log(headings, *rows):
    return "\n".join([f"{headings};lat;lon", *(f"{row};1;1" for row in rows)])


def given(content, name="users.csv", **options):
    return GivenFiles().with_keywords(users=upload(content, name), **{"over_time": True} | options)


def people(dataset):
    return [each.n_people for each in eua.build_period(dataset).instances]


def after_each_remedy(files):
    """The datasets that the only warning's remedies give, each of which must end it."""
    (doubt,) = files.read().doubts
    datasets = [files.following(remedy).read() for remedy in doubt.remedies]
    assert all(doubt not in each.doubts for each in datasets)
    return datasets


@pytest.mark.parametrize(
    ("times", "first", "steps"),
    [
        (["08:00-05:00", "07:00-06:00", "05:00-08:00"], "08:00:00-05:00", 1),
        ([f"2026-03-02 0{8 - n}:00:00 -0{5 + n}:00" for n in range(3)], "08:00:00-05:00", 1),
        ([f"2026-03-02T0{3 - n}:00-0{5 + n}:00" for n in range(3)], "03:00:00-05:00", 1),
        (["2026-11-01 01:00-04:00", "2026-11-01 01:00-05:00"], "01:00:00-04:00", 2),
        (["06:00-07:00", "07:00-09:00"], "06:00:00", 2),
        (["2026-03-02T06:00-07:00", "2026-03-02T07:00-08:00"], "T06:00:00", 2),
        (["08:00:00-08:59:59", "09:00:00-09:59:59"], "08:00:00", 2),
        (["22:00-02:00", "02:00-06:00", "06:00-10:00"], "02:00:00", 6),
    ],
)
def test_offsets_are_told_from_slots(times, first, steps):
    found = given(log("id;time", *(f"u{n};{at}" for n, at in enumerate(times)))).read().steps.times
    assert found[0].endswith(first) and len(found) == steps


@pytest.mark.parametrize(
    ("heading", "cell", "minutes"),
    [
        *(("duration", cell, 90) for cell in ("1,5 h", "1.5h", "1h30", "1 hr 30 mins", "1:30:00")),
        *(("duration", cell, 90) for cell in ("PT1.5H", "PT1,5H", "P0DT1H30M", "0 days 01:30:00")),
        *(("duration", cell, 90) for cell in ("1,5 Std.", "5400 s", "89:59.5")),
        ("Duration [h]", "1,5", 90),
        ("Duration (hours)", "1:30", 90),
        ("duration (hh:mm)", "01:30", 90),
        ("duration (mm:ss)", "29:10", 30),
        ("dwell_minutes", "29:10", 30),
        ("durationsec", "1800", 30),
        ("duration (min)", "2 h", 120),
    ],
)
def test_a_duration_is_read_as_it_is_written(heading, cell, minutes):
    dataset = given(log(f"id;start;{heading}", f"a;08:00;{cell}"), step="10min").read()
    assert len(dataset.steps.times) == minutes / 10 and not dataset.warnings


@pytest.mark.parametrize("cell", ["P1M", "PT1", "1 fortnight", "-5 min", "1,500 h", "5 min 2 h"])
def test_what_is_no_one_duration_is_refused(cell):
    with pytest.raises(eua.InputError, match="row 2, column 'duration'"):
        given(log("id;start;duration", f"a;08:00;{cell}"), step="1h").read()


def test_two_parts_with_no_unit_are_doubted_unless_other_rows_tell():
    files = given(log("id;start;duration", "a;08:00;02:30"), step="1h")
    assert [people(each) for each in after_each_remedy(files)] == [[1], [1, 1, 1]]
    mixed = given(log("id;start;duration", "a;08:00;02:30", "b;08:00;1:02:30"), step="1h").read()
    assert people(mixed) == [2, 1] and not mixed.warnings


@pytest.mark.parametrize(
    ("heading", "ended", "unended"),
    [
        ("logout", "2026-03-02 09:00", ""),
        ("until", "2026-03-02 09:00", "ongoing"),
        ("end_ts", "2026-03-02 09:00", "9999-12-31 23:59"),
        ("duration_min", "60", "NULL"),
    ],
)
def test_a_session_with_no_end_stays_or_is_left_out(heading, ended, unended):
    rows = f"a;2026-03-02 08:00;{unended}", f"b;2026-03-02 08:00;{ended}"
    files = given(log(f"id;start;{heading}", *rows, f"c;2026-03-02 10:00;{unended}"), step="1h")
    assert people(files.read()) == [2, 1, 2]
    assert [people(each) for each in after_each_remedy(files)] == [[2, 1, 2], [1]]


@pytest.mark.parametrize(
    ("heading", "starts", "cells"),
    [
        ("Abfahrt", ("14.03.2026 08:10", "14.03.2026 09:10"), ("14.03.2026 10:30", "")),
        ("salida", ("08:10", "09:10"), ("10:30", "09:40")),
        ("t1", (1773475800, 1773479400), (1773484200, 1773481200)),
        ("Dauer (Minuten)", ("08:10", "09:10"), (140, 30)),
        ("call duration", ("08:10", "09:10"), (8400, 1800)),
    ],
)
def test_a_later_time_is_offered_as_the_end(heading, starts, cells):
    rows = map("{};{};{}".format, "ab", starts, cells)
    lasting, kept = after_each_remedy(given(log(f"id;time;{heading}", *rows), step="1h"))
    assert people(lasting)[:2] == [1, 2] and people(kept) == [1, 1]


@pytest.mark.parametrize(
    "cells",
    [
        ("2026-03-14 08:00:02", "2026-03-14 09:00:03", "2026-03-14 10:00:01"),  # received
        ("2026-03-20 12:00:00",) * 3,  # exported
        ("2025-01-01 12:00:00",) * 3,  # registered
        (12, 14, 19),
    ],
)
def test_other_times_beside_a_trace_are_no_ends(cells):
    rows = (f"a;2026-03-14 {8 + n:02}:00:00;{cell}" for n, cell in enumerate(cells))
    doubts = given(log("id;time;other", *rows)).read().doubts
    assert {remedy.field for each in doubts for remedy in each.remedies} <= {"count"}


@pytest.mark.parametrize(("heading", "lag"), [("Kennzeichen", 0), ("icao24", 0), ("animal", 7)])
def test_a_recurring_column_is_offered_as_the_id(heading, lag):
    rows = [
        f"{'fast' if n % 2 else 'slow'},x{who},08:{n:02}:{lag * who:02},{1 + who / 9},{1 + n / 999}"
        for n in range(8)
        for who in range(3)
    ]
    files = given("\n".join([f"pace,{heading},time,lat,lon", *rows]))
    followed, apart = after_each_remedy(files)
    assert (followed.users["id"].nunique(), apart.users["id"].nunique()) == (3, 24)


def test_the_districts_of_a_register_are_no_travellers():
    rng = np.random.default_rng(0)
    rows = [
        f"c{n},2026-{1 + n // 28:02}-{1 + n % 28:02},d{each},{each + rng.random() / 9},1"
        for n, each in enumerate(rng.integers(4, size=80))
    ]
    content = "\n".join(["id,date,district,lat,lon", *rows])
    assert not given(content, over_time=False).read().warnings


def kml(*features):
    return f'<kml xmlns:gx="http://www.google.com/kml/ext/2.2">{"".join(features)}</kml>'


def point(inside=""):
    return f"<Placemark>{inside}<Point><coordinates>1,1</coordinates></Point></Placemark>"


def track(name, *hours):
    times = "".join(f"<when>2026-03-14T{each:02}:00:00Z</when>" for each in hours)
    fixes = times + "<gx:coord>1 1 0</gx:coord>" * len(hours)
    return f"<Placemark><name>{name}</name><gx:Track>{fixes}</gx:Track></Placemark>"


def test_placemarks_take_the_nearest_time_around_them():
    span = "<TimeSpan><begin>2026-03-14T08:00Z</begin><end>2026-03-14T11:00Z</end></TimeSpan>"
    stamp = "<TimeStamp><when>2026-03-14T{}:00Z</when></TimeStamp>".format
    inner = f"<Folder>{point()}{stamp('09')}</Folder><Folder>{point()}</Folder>"
    content = kml(f"<Document>{span}{inner}{point(stamp('10'))}{point(stamp('10'))}</Document>")
    assert people(given(content, "users.kml", step="1h").read()) == [1, 2, 3]


def test_tracks_that_share_a_name_are_different_users():
    content = kml(track("Walk", 8, 9), track("Walk", 8, 9), track("Walk (2)", 10))
    dataset = given(content, "users.kml").read()
    assert people(dataset) == [2, 2, 1] and dataset.users["id"].nunique() == 3


FIX = '<trkpt lat="1" lon="1"><time>2026-03-14T0{}:00:00Z</time></trkpt>'.format
LOST = '<trkpt lat="1" lon="1"/>'


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("walk.gpx", f"<gpx><trk><trkseg>{FIX(8)}{LOST}{LOST}{FIX(9)}</trkseg></trk></gpx>"),
        ("walk.kml", kml(point("<name>Start</name>"), track("Walk", 8, 9))),
        ("walk.csv", log("bus_id;time", "a;08:00", "a;", "a;", "a;09:00")),
        ("walk.csv", log("id;time", "a;1773475200", "a;NA", "a;1773478800")),
    ],
)
def test_untimed_points_can_be_left_out(name, content):
    with pytest.raises(eua.InputError, match="--assume skip-untimed"):
        given(content, name).read()
    dataset = given(content, name, assume=["skip-untimed"]).read()
    assert people(dataset) == [1, 1] and dataset.users["id"].nunique() == 1


def test_a_file_of_paths_alone_is_refused():
    path = "<Placemark><LineString><coordinates>1,1 2,2</coordinates></LineString></Placemark>"
    assert "1 path went unread" in " ".join(
        eua.read_dataset(upload(kml(point(), path), "a.kml")).notes
    )
    with pytest.raises(eua.InputError, match="not a point"):
        eua.read_dataset(upload(kml(path), "a.kml"))


@pytest.mark.parametrize("field", ["time", "end", "day", "duration"])
def test_an_unknown_word_after_the_colon_is_refused(field):
    with pytest.raises(eua.InputError, match=r"'soon' is unknown .*; use (dmy|s, min)"):
        given(log("id;time;x", "a;08:00;1"), user_columns={field: "x:soon"}).read()
