"""Odd states, without a browser. Whether maps are drawn is left to the browser tests."""

import io

import pytest
from streamlit.testing.v1 import AppTest

import eua
from eua.dashboard.pages.how_it_works import tiny_instance
from eua.dashboard.solving import jobs
from eua.dashboard.widgets.sidebar import PRESETS
from eua.dashboard.workbench.plan_values import values_of
from tests.dashboard.apps import PAGES, labelled, one_page, opened, page, plan_of, words
from tests.helpers import ROOT


def test_a_garbled_link_is_explained_and_mended():
    app = opened(
        users="99999",
        servers="NaN",
        solver="<b>",
        seed="1.5",
        workload="a,b",
        radius_min="900",
        x="1",
    )
    shown = words(app)
    assert "users=99999 is not a whole number from 4 to 816, so 816 is used" in shown
    assert all(f"{name}=" in shown for name in ("servers", "solver", "seed", "workload"))
    assert "they were swapped" in shown
    assert "users=99999" in words(app.run())
    assert "users=99999" not in words(labelled(app.slider, "Users").set_value(9).run())
    assert "x" not in app.query_params and plan_of(app).solver == "optimal"


def test_a_links_values_reach_the_browser_in_every_run():
    app = opened(users="64", mixed="1", solver="mcf").run()
    assert list(labelled(app.slider, "Users").proto.default) == [64]
    assert labelled(app.toggle, "Three workload tiers").proto.default
    assert labelled(app.selectbox, "Solver").proto.default == 1


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_sets_the_controls(preset):
    app = labelled(opened(users="64").selectbox, "Scenario").set_value(preset).run()
    assert labelled(app.slider, "Users").value == PRESETS[preset][1].get("users", 512)
    assert labelled(app.selectbox, "Scenario").value == preset
    assert values_of(plan_of(app), eua.load_melbourne()).items() >= PRESETS[preset][1].items()
    assert "eua-title" in words(app)


def test_a_new_sample_changes_the_seed():
    app = opened()
    labelled(app.button, "New sample").click().run()
    assert labelled(app.number_input, "Sample (seed)").value == plan_of(app).settings.seed != 0


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize(
    ("radius", "headline"), [(1, "No edge server takes anyone"), (900, "The one user on 1 server")]
)
def test_nobody_allocated_and_one_server(name, radius, headline):
    files = (
        io.BytesIO(text.encode()) for text in (f"lat,lon,radius\n1,1,{radius}", "lat,lon\n1,1.001")
    )
    shown = words(
        page(
            name,
            eua.read_dataset(*files),
            selected="user:u1",
            failed="s1" if "failure" in name else "none",
        )
    )
    assert "eua-title" in shown
    assert name != "explore" or headline in shown


@pytest.mark.parametrize("tab", ["Charts", "Servers", "Users"])
def test_each_tab_is_built_when_opened(tab):
    app = opened(servers="20")
    app.session_state["details"] = tab
    app.run()
    assert ("Link distances" if tab == "Charts" else "Sort by any column") in words(app)


@pytest.mark.parametrize(
    "parameters", [{"set": "3"}, {"set": "custom", "vary": "uneven", "users": "32"}]
)
def test_the_experiments_page_is_never_empty(parameters):
    app = page("experiments", **parameters)
    assert "3 runs a point" in words(app) and len(app.dataframe[0].value) >= 8


def test_a_day_is_planned_on_own_times_and_refused_without_them():
    sites, examples = ROOT / "data/examples/servers.csv", ROOT / "data/examples"
    day = eua.read_dataset(sites, examples / "day.csv", over_time=True)
    assert "A fixed fleet needs 2 servers" in words(page("over_time", day))
    still = eua.read_dataset(sites, examples / "users.csv")
    assert "Your users have no times" in words(page("over_time", still))


def test_greedy_loses_on_both_counts_in_the_example():
    greedy, optimal = (eua.solve(tiny_instance(), solver) for solver in ("greedy", "optimal"))
    assert (greedy.allocated, greedy.hired, optimal.allocated, optimal.hired) == (7, 3, 8, 2)
    assert "North" not in optimal.allocation.values()


def test_a_session_keeps_a_bounded_number_of_answers():
    app = opened(users="8")
    for seed in range(10):
        labelled(app.number_input, "Sample (seed)").set_value(seed).run()
    assert len(app.session_state["board"].jobs) == jobs._MOST_JOBS


def test_radii_follow_the_recipe_unless_they_are_given():
    def radii(app):
        return labelled(app.slider, "Coverage radius").value

    app = opened(recipe="sample", users="16")
    assert radii(app) == (150, 220) and "radius_min" not in app.query_params
    assert radii(labelled(app.selectbox, "Recipe").set_value("stated").run()) == (450, 750)
    app = opened(recipe="sample", radius_min="450", radius_max="750", users="16")
    assert radii(app) == (450, 750) and "radius_min" in app.query_params


def test_the_first_releases_idle_parameter_shows_all_coverage():
    assert opened(idle="1", users="8").session_state["coverage"] == "all"


def test_searches_side_by_side_say_which_is_which(endless_searches):
    app = AppTest.from_function(one_page, args=("what_if",), default_timeout=120)
    app.query_params.update(budget_servers="9", users="64")
    labels = [bar.proto.text.partition(":")[0] for bar in app.run().get("progress")]
    assert labels[-2:] == ["Optimal is searching", "Planning for the curve's end"]
