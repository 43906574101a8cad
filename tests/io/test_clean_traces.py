"""A clean trace and its links mean the same in every supported form, and raise no doubt."""

import io
import time

import numpy as np
import pandas as pd
import pytest

import eua
from tests.io.test_reading import upload

START = pd.Timestamp("2026-03-14 08:00")
TIMES = [
    lambda at: at.strftime("%Y-%m-%d %H:%M"),
    lambda at: at.strftime("%Y-%m-%dT%H:%M:%SZ"),
    lambda at: at.strftime("%Y-%m-%dT%H:%M:%S+11:00"),
    lambda at: at.strftime("%d/%m/%Y %H:%M"),
    lambda at: at.strftime("%m/%d/%Y %I:%M %p"),
    lambda at: at.strftime("%d %b %Y %H:%M"),
    lambda at: at.strftime("%H:%M"),
    lambda at: f"{at:%H:%M}-{at + pd.Timedelta('15min'):%H:%M}",
    lambda at: at.value // 10**9,
    lambda at: at.value // 10**6,
]


def saved(frame, stem, rng):
    ending = rng.choice(["csv", "tsv", "xlsx", "parquet", "json"])
    file = io.BytesIO()
    if ending == "xlsx":
        frame.to_excel(file, index=False)
    elif ending == "parquet":
        frame.to_parquet(file, index=False)
    elif ending == "json":
        frame.to_json(file, orient="records")
    else:
        frame.to_csv(file, index=False, sep="," if ending == "csv" else "\t")
    return upload(file.getvalue(), f"{stem}.{ending}")


def link_table(metres, rng):
    """From a matrix with a row for each user, and gaps where there is no link."""
    unit = rng.choice(["m", "km"])
    values = metres / {"m": 1, "km": 1000}[unit]
    if rng.random() < 0.4:
        matrix = values if rng.random() < 0.5 else values.T
        return matrix.rename_axis(index=f"distance ({unit})", columns=None).reset_index()
    ends = [("user_id", "server_id"), ("origin", "destination")][rng.integers(2)]
    long = values.rename_axis(index=ends[0]).reset_index()
    long = long.melt(ends[0], var_name=ends[1], value_name=f"distance_{unit}")
    return long if rng.random() < 0.5 else long.dropna()


@pytest.mark.parametrize("seed", range(60))
def test_any_supported_form_gives_the_same_period(seed):
    rng = np.random.default_rng(seed)
    people, steps, masts = (int(rng.integers(3, 7)) for _ in range(3))
    ids, site_ids = [f"bus{n}" for n in range(people)], [f"mast{n}" for n in range(masts)]

    def scattered(length):
        return {
            "lat": (-37.81 + rng.uniform(0, 0.004, length)).round(6),
            "lon": (144.96 + rng.uniform(0, 0.004, length)).round(6),
        }

    sites = pd.DataFrame({"id": site_ids, **scattered(masts), "capacity": 3})
    step, written = np.repeat(np.arange(steps), people), TIMES[rng.integers(len(TIMES))]
    times = [written(START + pd.Timedelta(minutes=15 * n)) for n in step]
    users = pd.DataFrame(
        {
            rng.choice(["id", "user_id", "bus_id"]): ids * steps,
            rng.choice(["time", "timestamp"]): times,
            **scattered(len(step)),
        }
    )  # fmt: skip
    metres = pd.DataFrame(rng.integers(300, 900, (people, masts)), ids, site_ids, dtype=float)
    metres = metres.mask((rng.random(metres.shape) < 0.3) & (np.arange(masts) > 0))
    if rng.random() < 0.5:
        users = users.iloc[np.argsort(users.iloc[:, 0].to_numpy(), kind="stable")]

    dataset = eua.read_dataset(
        saved(sites, "sites", rng), saved(users, "users", rng), over_time=True,
        links=saved(link_table(metres, rng), "links", rng),
    )  # fmt: skip
    assert dataset.warnings == ()
    period = eua.build_period(dataset)
    assert (len(period.instances), period.steps.hours) == (steps, 0.25)
    for number, instance in enumerate(period.instances):
        assert sorted(instance.user_ids) == ids
        own = users[step[users.index] == number].set_index(users.columns[0])
        places = own.loc[list(instance.user_ids), ["lon", "lat"]].to_numpy()
        assert instance.user_positions == pytest.approx(places)
        pairs, wanted = instance.coverage, metres.loc[list(instance.user_ids)].to_numpy()
        assert len(pairs) == np.isfinite(wanted).sum()
        assert pairs.length == pytest.approx(wanted[pairs.user, pairs.server])


@pytest.mark.parametrize("written", TIMES)
def test_the_machines_time_zone_changes_nothing(written, monkeypatch):
    rows = [f"a,{written(START + pd.Timedelta(minutes=15 * n))},1,1" for n in range(3)]
    content, found = "\n".join(["id,time,lat,lon", *rows]), set()
    with monkeypatch.context() as patch:
        for zone in ("UTC", "Australia/Melbourne", "America/New_York"):
            patch.setenv("TZ", zone)
            time.tzset()
            found.add(eua.read_dataset(users=upload(content, "users.csv")).steps.times)
    time.tzset()
    assert [len(each) for each in found] == [3]


def people_by_step(content, name="users.csv", **options):
    dataset = eua.read_dataset(users=upload(content, name), over_time=True, **options)
    return [each.n_people for each in eua.build_period(dataset).instances]


@pytest.mark.parametrize(
    ("heading", "ends"),
    [("end time", ("2026-03-14 10:30", "2026-03-14 12:10")), ("duration_min", (140, 5))],
)
def test_a_session_stands_in_each_of_its_steps_and_empty_steps_are_steps(heading, ends):
    content = (
        f"user id,start time,{heading},lat,lon\n"
        f"a,2026-03-14 08:10,{ends[0]},1,1\nb,2026-03-14 12:05,{ends[1]},1,1\n"
    )
    assert people_by_step(content, step="1h") == [1, 1, 1, 0, 1]


def test_a_row_in_another_format_is_refused():
    with pytest.raises(eua.InputError, match="row 3, column 'time'"):
        people_by_step("id,time,lat,lon\na,2026-03-14 08:00,1,1\na,14 March 2026 09:00,1,1\n")


def test_gpx_and_kml_tracks_are_travellers():
    times = [f"2026-03-14T08:0{minute}:00Z" for minute in range(3)]
    points = "".join(f'<trkpt lat="1" lon="1.001"><time>{at}</time></trkpt>' for at in times)
    tracks = "".join(f"<trk><name>{who}</name><trkseg>{points}</trkseg></trk>" for who in "ab")
    gpx = f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{tracks}</gpx>'
    assert people_by_step(gpx, "users.gpx") == [2, 2, 2]
    track = "".join(f"<when>{at}</when>" for at in times) + "<gx:coord>1.001 1 0</gx:coord>" * 3
    marks = (
        f"<Placemark><name>{who}</name><gx:Track>{track}</gx:Track></Placemark>" for who in "ab"
    )
    kml = f'<kml xmlns:gx="http://www.google.com/kml/ext/2.2">{"".join(marks)}</kml>'
    assert people_by_step(kml, "users.kml") == [2, 2, 2]


def test_links_are_counted_before_they_are_repeated_over_steps(monkeypatch):
    monkeypatch.setattr("eua.limits.MAX_PAIRS", 5)
    sites = upload("id,lat,lon\nx,1,1\ny,1,1.001\n")
    users = upload("id,step,lat,lon\na,1,1,1\na,2,1,1\na,3,1,1\n", "users.csv")
    links = upload("user_id,server_id\na,x\na,y\n", "links.csv")
    with pytest.raises(eua.InputError, match="5 links for all steps together"):
        eua.read_dataset(sites, users, links=links)
