"""Units, periods, currencies and directions are converted or refused, and never dropped."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eua
from eua.io.values.angles import parse_angle
from eua.io.values.numbers import UnreadableCell
from tests.io.test_reading import upload


def read(heading, cell, users=None, **options):
    sites = pd.DataFrame({"lat": [1.5], "lon": [2.5], heading: [cell]}).to_csv(index=False)
    if users:
        users = pd.DataFrame({"lat": [1.5], "lon": [2.5], users[0]: [users[1]]})
        users = upload(users.to_csv(index=False), "users.csv")
    return eua.read_dataset(upload(sites), users, **options)


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        ("RADIUSKM", 1.1, "radius_m", 1100),
        ("Coverage radius (approx., yds)", 100, "radius_m", 91.44),
        ("max_range", "2 nautical miles", "radius_m", 3704),
        ("Radius (km)", "500 m", "radius_m", 500),
        ("cost_pcm", 730, "price", 1),
        ("Rent p.a. (£)", "£8,760", "price", 1),
        ("PRICEUSDPERDAY", 48, "price", 2),
        ("Price (cents/min)", 1, "price", 0.6),
        ("Cost (k€ per quarter, excl. VAT)", 2.19, "price", 1),
        ("price", "$336 / 2 weeks", "price", 1),
        ("price p/m", 1460, "price", 2),
        ("MRC", 730, "price", 1),
        ("Price (¢/h)", 100, "price", 1),
        ("usd_per_day", 24, "price", 1),
        ("Monthly rate", 730, "price", 1),
        ("lease_per_month", 730, "price", 1),
        ("price_wkly", 168, "price", 1),
        ("Preis pro Monat (₪)", 730, "price", 1),
    ],
)
def test_radii_are_metres_and_prices_hourly(heading, cell, field, value):
    assert read(heading, cell).sites[field][0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("site", "user", "need"),
    [
        (("bandwidth_Gbit/s", 1), ("Bandwidth (MBps)", 25), 0.2),
        (("BANDWIDTHMBPS", 1), ("bandwidth_kb_per_s", 500), 0.5),
        (("Bandwidth (Mb/s)", 1), ("bandwidth", "1 MiB/s"), 8.388608),
        (("Bandwidth (GB/day)", 1), ("Bandwidth (GB per hour)", 1), 24),
        (("MEMORYGB", 1), ("RAM required (MB)", 500), 0.5),
        (("memory", "4Gi"), ("memory", "512Mi"), 0.5),
        (("Storage (Gbit)", 1), ("disk_GB", 1), 8),
        (("cpu", 4), ("cpu", "500m"), 0.5),
        (("cpu", 4), ("cpu", "500000000n"), 0.5),
        (("Memory (Go)", 4), ("ramInMB (peak)", 500), 0.5),
        (("vCPUs", 4), ("cpu (millicores)", 250), 0.25),
        (("CPU (GHz, total)", 4), ("cpu_mhz", 200), 0.2),
        (("GPU memory (GB)", 4), ("vram_mb", 200), 0.2),
        (("Capacity (thousands)", 4), ("demand", 7), 7),
        (("Memory (sticks)", 4), ("Memory (sticks)", 2), 2),
    ],
)
def test_workloads_are_in_the_sites_unit(site, user, need):
    dataset = read(*site, user)
    (resource,) = dataset.resources
    assert dataset.users[resource][0] == pytest.approx(need)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("Radius (%)", 95, None, {"radius": "3"}), "a percentage is not a radius"),
        (("coverage", "95%"), "is a percentage.*radius="),
        (("coverage", "950‰"), "is a percentage"),
        (("memory", "4n"), "not a number in a known unit"),
        (("Price per GB", 1), "'Price per GB': the unit is unknown.*price="),
        (("Price ($/m)", 1), "the unit is unknown"),
        (("Price (EUR)", "£4"), "in £ and others in EUR"),
        (("radius", "100-200"), "not a number"),
        (("radius_km", "1,500"), "decimal or thousands"),
        (("Memory (GB)", 4, ("Memory (sticks)", 2)), "does not convert"),
        (("Storage (Gb)", 4, ("Storage (GB)", 2)), "bits or bytes"),
        (("Bandwidth (GB)", 4, ("Bandwidth (Mbps)", 2)), "does not convert"),
        (("reach", 4, None, {"radius": "reach:furlongs"}), "'furlongs' is unknown"),
    ],
)
def test_what_is_not_understood_is_refused(arguments, message):
    with pytest.raises(eua.InputError, match=message):
        read(*arguments[:3], server_columns=(*arguments, None, None)[3])


@pytest.mark.parametrize(
    "heading",
    "Parent longest latest paid memory_used cost_centre lease_years rate_per_min price_tag".split(),
)
def test_a_look_alike_is_not_used_and_says_so(heading):
    dataset = read(heading, 5)
    assert list(dataset.sites) == ["id", "name", "geometry"] and dataset.sites["id"][0] == "s1"
    assert f"Kept as labels: '{heading}'" in dataset.notes[0]


def test_a_column_that_might_hold_what_is_drawn_is_named_and_can_be_picked_with_its_unit():
    dataset = read("Reichweite", 2)
    assert "--server-column radius=Reichweite" in " ".join(dataset.notes)
    priced = eua.Settings(draw_prices=True)
    assert (
        sum("Reichweite' holds" in each for each in eua.build_scenario(dataset, priced).notes) == 1
    )
    full = eua.read_dataset(upload("lat,lon,radius,cpu,Miete\n1,1,500,4,9"))
    assert "--server-column price=Miete" in " ".join(eua.build_scenario(full, priced).notes)
    picked = read("Reichweite", 2, server_columns={"radius": "Reichweite:km"})
    assert picked.sites["radius_m"][0] == 2000 and "'Reichweite' as radius in km" in picked.notes[0]


def test_a_resource_or_price_that_is_passed_over_is_named_beside_those_that_are_read():
    sites = upload("lat,lon,cpu,memory,price_m\n1,1,4,4,9")
    users = upload("lat,lon,cpu_pct,memory\n1,1,50,2", "users.csv")
    drawn = eua.build_scenario(eua.read_dataset(sites, users), eua.Settings(draw_prices=True))
    for way_out in ("--user-column cpu=cpu_pct", "--server-column price=price_m"):
        assert " ".join(drawn.notes).count(way_out) == 1


@given(
    st.lists(st.sampled_from([*"dmsoNSEWDM.,:-°' 0", "23", "30", "sec", "59.9"]), max_size=9).map(
        "".join
    )
)
@settings(max_examples=3000)
def test_any_angle_is_read_or_refused(text):
    try:
        angle, side = parse_angle(text, "latitude")
    except UnreadableCell as problem:
        assert ";" in str(problem)
    else:
        assert np.isfinite(angle) and side in ("", "n", "s")


@pytest.mark.parametrize(
    "table",
    [
        "lat,lon\n23.5-,46.6-",
        "lat,lon\n23:30:00S,46:36:00W",
        "lat,lon\n23-30-00.0S,046-36-00.0W",
        "lat,lon\n-23d 30m 0s,-46d 36m 0s",
        "lat,lon\n23d30m00sS,46d36m00sW",
        "lat,lon\n23D30M00SS,46D36M00SW",
        "lat,lon\n23.30.00 S.,46/36/00 W.",
        'lat,lon\n"23,30,00 S",46W360000',
        "lat,lon\n23 degrees 30 minutes 0 seconds South,46 deg. 36 min. West",
        "LATDD,LATMM,LATSS,LATH,LONDD,LONMM,LONSS,LONH\n23,29,60,S,46,36,0,W",
        "latd,latm,lats,latNS,longd,longm,longs,longEW\n23,30,0,S,46,36,0,W",
        "Lat (°),Lat (′),Lat (″),Lon (°),Lon (′),Lon (″)\n-23,30,0,-46,36,0",
        "lat_grau,lat_minuto,Norte ou sul,lon_grau,lon_minuto,Lado\n23,30,S,46,36,O",
        "Latitude,,,Longitude,,,id\n-23,30,0,-46,36,0,a",
        "lat_deg,lat_min,lon_deg,lon_min,latitude,longitude\n23,30,46,36,-23.5,-46.6",
        "lat,active,lon,kind\n-23.5,N,-46.6,x",
        'id,geo_point_2d\na,"-23.5, -46.6"',
        'id,"Coordinates (x, y)"\na,"-46.6, -23.5"',
        "id,place\na,POINT(-46.6 -23.5)",
        "lat,lon\nS 23° 30.0',W 46° 36.0'",
        "lat,lon\n23 30 South,46 36 West",
        "Latitude (°S),Longitude West\n23.5,46.6",
        "latitude,N/S,longitude,E/W\n23.5,S,46.6,W",
        "LAT_DEGREES,LAT_MINUTES,LAT_SECONDS,LAT_DIRECTION,LONG_D,LONG_M,LONG_S,LONG_DIR\n"
        "23,30,0,S,46,36,0,W",
        "lat_deg,min,sec,lon_deg,min,sec\n-23,30,0,-46,36,0",
        "latitudeE7,longitudeE7\n-235000000,-466000000",
        "pickup_lat,pickup_lon\n-23.5,-46.6",
        'id,lon_lat\na,"-46.6,-23.5"',
        'id,location\na,"(-23.5, -46.6)"',
        'id,coordinates\na,"[-46.6, -23.5]"',
        "id;GPS\na;23°30'S 46°36'W",
        "id;Lat/Long\na;-23,5, -46,6",
        "id,the_geom\na,SRID=31983;POINT(336625.13 7400218.86)",
        "WKT,id\nPOINT Z (-46.6 -23.5 8),a",
        "# id  lat    lon\na     -23.5  -46.6 \n",
    ],
)
def test_positions(table):
    point = eua.read_dataset(upload(table)).sites.geometry[0]
    assert (point.x, point.y) == pytest.approx((-46.6, -23.5), abs=1e-6)


def test_projected_units_and_doubtful_directions():
    in_km = upload("Easting (km),Northing (km)\n336.62513,7400.21886")
    assert eua.read_dataset(in_km, crs="EPSG:31983+5773").sites.geometry[0].y == pytest.approx(
        -23.5
    )
    for table, message in (
        ("lat,lon\n52.5 N,13.4 O", "write W or E"),
        ("lat,lon,lat_dir\n-5.5,1,N", "its hemisphere is not"),
        ("Latitude (NAD27),Longitude (NAD27)\n40,-100", "'27' is not understood"),
        ("lat,lat_part,lon,lon_part\n23,30,46,36", "'lon_part' may hold the rest"),
        ("x_utm,y_utm\n10,20", "not in degrees"),
    ):
        with pytest.raises(eua.InputError, match=message):
            eua.read_dataset(upload(table))


def test_quotation_marks_never_join_rows_but_cells_may_have_several_lines():
    header = "id,name,owner,lat,lon,note\n"
    for rows in ('a,"Mast,x,1.5,2.5,\nb,5",x,1.5,2.5,', 'a,",",1.5,2.5,7'):
        with pytest.raises(eua.InputError, match="row 2: a stray quotation mark"):
            eua.read_dataset(upload(header + rows))
    sites = eua.read_dataset(
        upload(header + 'a,"1, High St,\nTown, 3000",x,1.5,2.5,\nb,5" mast,x,1,2,')
    ).sites
    assert sites["name"].tolist() == ["1, High St,\nTown, 3000", '5" mast']


RADII = {"radius": 1, "Service radius (km)": 1000, "RANGEFT": 0.3048, "coverage_mi": 1609.344}
PRICES = {"price": 1, "monthly_cost": 1 / 730, "Rent (EUR/wk)": 1 / 168, "costPerYear": 1 / 8760}
MEMORIES = {"memory_gb": 1e9, "RAM (MiB, usable)": 2**20, "MEMMB": 1e6, "Memory [Gi]": 2**30}
RATES = {"bandwidth_mbps": 1e6, "Bandwidth (MB/s)": 8e6, "bw in Gbit/s": 1e9, "BW_kbps": 1e3}
FORMATS = "csv tsv semicolons xlsx ods json jsonl parquet zip geojson gpkg geoparquet kml"


def saved(table, places, kind, rng, folder):
    path = folder / f"{rng.integers(10**9)}.{'csv' if kind == 'semicolons' else kind}"
    spatial = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(*places.T), crs=4326)
    if kind in ("geojson", "gpkg"):
        spatial.to_crs(rng.choice([4326, 3857]).item()).to_file(path)
    elif kind == "geoparquet":
        spatial.to_crs(3857).to_parquet(path, geometry_encoding=rng.choice(["WKB", "geoarrow"]))
    elif kind == "kml":
        marks = (
            "".join(
                f'<Data name="{key}"><value>{value}</value></Data>' for key, value in row.items()
            )
            + f"</ExtendedData><Point><coordinates>{x},{y},0</coordinates></Point></Placemark>"
            for row, (x, y) in zip(table.to_dict("records"), places, strict=True)
        )
        path.write_text(
            "<kml>" + "".join(f"<Placemark><ExtendedData>{each}" for each in marks) + "</kml>"
        )
    else:
        ways = [
            {"Latitude": places[:, 1], "LNG": places[:, 0]},
            {"Lat (°S)": -places[:, 1], "site_longitude": places[:, 0]},
            {"geometry": spatial.geometry.to_wkt(rounding_precision=-1)},
            {"LatLon": [f"{y}, {x}" for x, y in places]},
            {
                "lat": [f"{-y // 1:.0f}°{-y % 1 * 60:.8f}'S" for y in places[:, 1]],
                "lon": places[:, 0],
            },
        ]
        table = table.assign(**ways[rng.integers(len(ways))])
        table = table[rng.permutation(table.columns)]
        {
            "csv": lambda: table.to_csv(path, index=False),
            "zip": lambda: table.to_csv(
                path, index=False, compression={"method": "zip", "archive_name": "a.csv"}
            ),
            "tsv": lambda: table.to_csv(path, index=False, sep="\t", encoding="utf-16"),
            "semicolons": lambda: table.to_csv(path, index=False, sep=";", decimal=","),
            "xlsx": lambda: table.to_excel(path, index=False),
            "ods": lambda: table.to_excel(path, index=False),
            "json": lambda: path.write_text(json.dumps({"rows": table.to_dict("records")})),
            "jsonl": lambda: table.to_json(path, orient="records", lines=True, double_precision=15),
            "parquet": lambda: table.to_parquet(path),
        }[kind]()
    return path


@given(seed=st.integers(0, 2**32), kinds=st.tuples(*[st.sampled_from(FORMATS.split())] * 2))
def test_any_supported_way_to_write_a_table_reads_as_the_same_instance(
    seed, kinds, tmp_path_factory
):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("ways")
    places, amounts = rng.uniform((144, -38), (145, -37), (2, 3, 2)), rng.uniform(1, 9, (2, 3, 4))
    amounts *= (1e9, 1e7, 100, 1)
    files, sizes = [], []
    for place, values, kind, ids, units in zip(
        places, amounts, kinds, (["id", "SITE_ID", "cell_id"], ["ID", "customerId"]),
        ((MEMORIES, RATES, RADII, PRICES), (MEMORIES, RATES)), strict=True,
    ):  # fmt: skip
        chosen = [list(each.items())[rng.integers(len(each))] for each in units]
        columns = {name: values[:, at] / size for at, (name, size) in enumerate(chosen)}
        table = pd.DataFrame({str(rng.choice(ids)): ["a", "b", "c"], **columns})
        files.append(saved(table, place, kind, rng, folder))
        sizes.append([size for _, size in chosen[:2]])
    instance = eua.build_scenario(eua.read_dataset(*files))
    assert instance.server_ids == instance.user_ids == ("a", "b", "c")
    assert np.allclose(
        [instance.server_positions, instance.user_positions], places, atol=1e-7, rtol=0
    )
    read_back = [instance.capacity * sizes[0], instance.radius_m, instance.price]
    assert np.allclose(np.column_stack(read_back), amounts[0], rtol=1e-9)
    assert np.allclose(instance.workload * sizes[0], amounts[1, :, :2], rtol=1e-9)
