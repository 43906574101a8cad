"""Who must be served, what the cloud and the links cost, and catalogues of machines."""

import io

import numpy as np
import pytest

import eua
from eua.io.machines import machines_and_notes

SITES = """id,lat,lon,radius,cpu,memory (GB),price (EUR/month),status
a,-37.81,144.96,500,8,16,73,Active
b,-37.81,144.961,500,8,16,146,Planned
"""
USERS = """id,lat,lon,cpu,memory (GB),tier,Cloud cost (EUR/month)
u,-37.81,144.96,1,2,Premium,7.3
v,-37.81,144.961,1,2,free,
w,-37.81,144.962,1,2,free,0
"""


def file(text, name="table.csv"):
    opened = io.BytesIO(text.encode())
    opened.name = name
    return opened


def read(users=USERS, links=None, **options):
    options.setdefault("server_columns", {"required": ""})  # which settles what status means
    return eua.read_dataset(file(SITES), file(users), links=links and file(links), **options)


def test_the_users_columns_reach_the_instance():
    dataset = read(user_columns={"must_serve": "tier:premium"})
    instance = eua.build_scenario(dataset)
    assert instance.must_serve.tolist() == [True, False, False]
    assert instance.cloud_cost.tolist() == pytest.approx([0.01, np.inf, 0])
    assert "'tier' as must_serve where it is 'premium'" in dataset.account[1]
    sample = eua.build_scenario(dataset, eua.Settings(user_count=2))
    assert sample.must_serve.tolist() == [key == "u" for key in sample.user_ids]


def test_they_reach_every_step_of_a_period():
    users = "id,time,lat,lon,must serve,cloud_cost\n" + "".join(
        f"{key},{time},-37.81,144.96,{must},{time}\n"
        for time in (1, 2)
        for key, must in (("u", "yes"), ("v", ""))
    )
    steps = eua.build_period(read(users, over_time=True)).instances
    assert [each.must_serve.tolist() for each in steps] == [[True, False]] * 2
    assert [each.cloud_cost.tolist() for each in steps] == [[1, 1], [2, 2]]


def test_sites_are_kept_or_required_by_a_value():
    assert read(server_columns={"keep": "status:Active"}).sites["id"].tolist() == ["a"]
    required = read(server_columns={"required": "status:planned"})
    assert eua.build_scenario(required).required == ("b",)


@pytest.mark.parametrize(
    ("users", "pick", "words"),
    [
        (USERS, "tier:gold", "no row has 'gold'; choose 'free' or 'Premium'"),
        (USERS, "tier:free, gold", "no row has 'gold'; choose"),
        (USERS, "tier", "--user-column must_serve=tier:Premium"),
        (USERS.replace("7.3", "-1"), "", "row 2, column 'Cloud cost (EUR/month)': -1 is negative"),
        (USERS.replace("EUR", "USD"), "", "it is in USD, and the sites' prices in EUR; use one"),
    ],
)
def test_bad_users_get_a_remedy(users, pick, words):
    with pytest.raises(eua.InputError) as error:
        read(users, user_columns={"must_serve": pick})
    assert words in str(error.value)


def test_links_keep_their_costs_beside_their_lengths():
    dataset = read(links="user,site,distance,cost\nw,b,90,3\nu,a,10,1\nv,a,95,2\n")
    assert dataset.links.pairs.cost.tolist() == [1, 2, 3]
    assert eua.build_scenario(dataset).within(92).coverage.cost.tolist() == [1, 3]
    sample = eua.build_scenario(dataset, eua.Settings(user_count=2))
    assert sample.coverage.cost.tolist() == [" uvw".index(key) for key in sample.user_ids]
    unpriced = read(links="user,site,distance\nw,b,90\nu,a,10\nv,a,95\n")
    assert unpriced.checksum != dataset.checksum


def test_a_lone_cost_may_be_a_length_unless_it_is_picked():
    links = "user,site,cost\nu,a,730\nv,a,\n"
    assert read(links=links).links.pairs.cost.tolist() == [730]
    assert "--link-column cost=cost" in read(links=links).warnings[0]
    picked = read(links=links, link_columns={"cost": "cost:month"})
    assert (picked.links.pairs.cost.tolist(), picked.warnings) == ([1], ())
    assert read(links=links, link_columns={"distance": "cost"}).links.pairs.cost is None


def test_a_matrix_of_costs_is_both_lengths_and_money():
    pairs = read(links="cost,a,b\nu,1,\nv,2,3\nw,,4\n").links.pairs
    assert pairs.cost.tolist() == pairs.length.tolist() == [1, 2, 3, 4]


def test_a_cost_that_is_no_money_fails_only_when_picked():
    links = "user,site,distance,cost\nu,a,10,-3\n"
    assert read(links=links).links.pairs.cost is None
    with pytest.raises(eua.InputError, match="-3 is negative"):
        read(links=links, link_columns={"cost": "cost"})


def test_machines_are_read_in_the_units_of_the_sites():
    text = "Price list\n\nInstance type;vCPUs;RAM (MB);Storage;€ per month\nm5;2;4000;none;36,5\n"
    assert eua.read_machines(file(text), read()) == (
        eua.Machine("m5", {"cpu": 2, "memory": 4}, 0.05),
    )


def test_a_row_of_totals_is_no_machine():
    machines = eua.read_machines(file("name,cpu,price\na,1,2\nb,2,3\nTotal,3,5\n"))
    assert [each.name for each in machines] == ["a", "b"]


def test_machines_are_read_where_resources_are_generated():
    dataset = eua.read_dataset(file("lat,lon\n-37.81,144.96\n"))
    (machine,) = eua.read_machines(file("name,cpu,vram,price\nbox,2,1,3\n"), dataset)
    assert machine == eua.Machine("box", {"cpu": 2, "vram": 1}, 3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,cpu\na,1\n", "no price column among 'name', 'cpu'; add or rename one"),
        ("name,gpu,price\na,1,1\n", "add columns: cpu, memory"),
        ("name,cpu,price\n,cores,EUR\na,1,1\n", "row 2 has no amounts, so it is no machine"),
        ("name,cpu,price\na,1,1\nexcl. VAT\n", "row 3 has no amounts"),
        ("name,cpu,price\n", "it lists no machines"),
        ("name,cpu,price\na,1,-1\n", "-1 is negative; give zero or more"),
        ("name,cpu,price\na,1,1\na,2,2\n", "row 3, column 'name': the name is missing or repeated"),
        ("name,cpu,price\na,1,1\nb,1,ask\n", "known unit; correct that in the file"),
        ("name,cpu,price\na,1,$1\n", "it is in $, and the other files in EUR"),
        ("name,memory (GHz),price\na,1,1\n", "does not convert to the sites' GB"),
    ],
)
def test_a_bad_catalogue_gets_a_remedy(text, words):
    with pytest.raises(eua.InputError) as error:
        eua.read_machines(file(text), read())
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("values", "marked", "words"),
    [
        ("gold, FREE", [1, 1, 0, 0], "'gold' or 'FREE'"),
        ("gold,old", [0, 0, 1, 0], "'gold,old'"),
        ("old,gold", [1, 0, 0, 1], "'old' or 'gold'"),
        ("free,gold,old", [0, 1, 1, 0], "'free' or 'gold,old'"),
    ],
)
def test_a_flag_is_picked_by_several_values(values, marked, words):
    rows = "".join(f'-37.81,144.96,"{each}"\n' for each in ("gold", "free", "gold,old", "old"))
    dataset = read(f"lat,lon,tier\n{rows}", user_columns={"must_serve": f"tier:{values}"})
    assert dataset.users["must_serve"].tolist() == marked
    assert dataset.account[1].endswith(f"where it is {words}. Kept as labels: 'tier'.")


def test_a_catalogues_notes_say_what_was_read_and_what_was_not():
    text = "Price list\ntype,cpu,price,max_count,setup fee\nsmall,2,0.3,1,100\n"
    assert machines_and_notes(file(text, "folder/m.csv"), read())[1] == (
        "m.csv: 1 machine. Read 'type' as name, cpu, price an hour. "
        "Not used: 'max_count' and 'setup fee'.",
        "m.csv: the header is row 2; what is above it was skipped.",
    )


@pytest.mark.parametrize(
    ("sites", "remedy"),
    [
        ("lat,lon,price\n-37.81,144.96,1\n", "add EUR to the heading of the sites' prices"),
        ("lat,lon\n-37.81,144.96\n", "give the sites a column 'price (EUR)' of fees or zeros"),
        (None, "take the currency out of this column"),
    ],
)
def test_a_catalogues_currency_is_never_shown_as_another(sites, remedy):
    def priced_in(currency, dataset):
        return eua.read_machines(file(f"name,cpu,price ({currency}/month)\na,1,730\n"), dataset)

    dataset = eua.read_dataset(file(sites)) if sites else eua.load_melbourne()
    with pytest.raises(eua.InputError) as error:
        priced_in("EUR", dataset)
    assert f"is shown in $; {remedy}" in str(error.value)
    mended = eua.read_dataset(file("lat,lon,price (EUR)\n-37.81,144.96,0\n"))
    assert priced_in("EUR", mended) == priced_in("USD", dataset)
