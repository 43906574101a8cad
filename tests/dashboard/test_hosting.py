"""Many visitors: one question is solved once, and only the invited get in."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from cachetools import LRUCache, TTLCache

import eua
from eua.cli import main
from eua.dashboard import data, launch, solving
from eua.dashboard.hosting import gate, shared
from eua.environment import PASSWORD
from eua.solvers.compiled import loading
from tests.dashboard.apps import labelled, opened, page, settled, words
from tests.helpers import ROOT

EXAMPLES = ROOT / "data/examples"


@pytest.fixture
def solves(monkeypatch):
    """The name of each solver that is started."""
    started, solve = [], solving.solve

    def noting(instance, solver, **options):
        started.append(solver)
        return solve(instance, solver, **options)

    monkeypatch.setattr(solving, "solve", noting)
    return started


def search_of(app):
    return next(job for key, job in app.session_state["board"].jobs.items() if "optimal" in key)


def test_one_question_is_solved_once(solves):
    first, second = page("explore", users="64"), page("explore", users="64")
    assert solves.count("optimal") == 1
    assert search_of(first).latest is search_of(second).latest


def test_nothing_from_an_upload_is_shared(solves):
    dataset = eua.read_dataset(EXAMPLES / "servers.csv", EXAMPLES / "users.csv")
    for name in ("explore", "over_time", "explore"):
        page(name, dataset)
    assert solves.count("optimal") == 2
    assert not shared._kept


def test_one_visitors_stop_is_their_own_and_the_last_ends_the_search(endless_searches):
    first, second = opened(users="64"), opened(users="64")
    search = search_of(first)
    assert search is search_of(second)
    labelled(first.button, "Stop").click().run()
    assert labelled(first.button, "Keep solving") and not search_of(first).running
    assert search.running and not search.stop.is_set()
    labelled(second.button, "Stop").click().run()
    assert search.finished.wait(30)
    third = opened(users="64")
    assert search_of(third) is not search  # a stopped answer is not passed on
    labelled(third.button, "Stop").click().run()


def test_an_answer_found_while_compiling_is_not_passed_on(solves, monkeypatch):
    monkeypatch.setattr(loading, "compiling", compiling := threading.Event())
    compiling.set()
    page("explore", users="64")
    compiling.clear()
    page("explore", users="64"), page("explore", users="64")
    assert solves.count("optimal") == 2


def test_solving_further_starts_from_the_visitors_own_answer(monkeypatch):
    solve, resumed = solving.solve, []

    def unproven(instance, solver, progress, stop, **options):
        return solve(instance, "greedy")

    def resume(best, **options):
        resumed.append(best)
        return replace(best)

    monkeypatch.setattr(solving, "solve", unproven)
    monkeypatch.setattr(solving, "resume", resume)
    apps = [settled(opened(users="300")) for _ in range(2)]
    for app in apps:
        settled(labelled(app.button, "Keep solving").click().run())
    assert len(resumed) == 1
    # Once the first answer has been let go of, the next visitor gets one of their own.
    for key in [key for key, (job, _) in shared._kept.items() if getattr(job, "seconds", 0) == 10]:
        del shared._kept[key]
    third = settled(opened(users="300"))
    own = search_of(third).latest
    settled(labelled(third.button, "Keep solving").click().run())
    assert resumed[-1] is own


def test_the_opening_plan_is_ready_for_the_first_visitor(solves, monkeypatch):
    monkeypatch.setattr(data, "_handed_over", [])
    launch.prepare(eua.load_melbourne())
    (prepared,) = [job for job, _ in shared._kept.values() if hasattr(job, "latest")]
    assert search_of(settled(opened())) is prepared
    assert solves.count("optimal") == 1


def test_the_slow_libraries_are_loaded_before_the_first_visitor():
    script = (
        "import sys, eua; from eua.dashboard.hosting import launch;"
        "launch.prepare(eua.load_melbourne()); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"folium.plugins", "streamlit.emojis", "streamlit.material_icon_names"} <= set(loaded)
    assert "streamlit_folium" not in loaded  # it can only register its files during a page


def test_what_is_shared_is_made_once_and_bounded(monkeypatch):
    monkeypatch.setattr(shared, "_kept", LRUCache(1_000_000, lambda entry: entry[1]))
    together = threading.Barrier(8)

    def ask(_):
        together.wait()
        return shared.once("key", object, lambda _: 400_000)

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(ask, range(8)))) == 1
    for number in range(3):
        shared.once(number, object, lambda _: 400_000)
    assert set(shared._kept) == {1, 2}


@pytest.fixture
def password(monkeypatch):
    monkeypatch.setenv(PASSWORD, "sésame ouvre")
    monkeypatch.setattr(gate, "_failures", TTLCache(10, 900))
    return "sésame ouvre"


def sign_in(app, given):
    labelled(app.text_input, "Password").set_value(given)
    return labelled(app.button, "Sign in").click().run()


def test_nothing_is_solved_or_shown_before_the_password(password, solves):
    app = opened(users="64")
    assert "not the password" in words(sign_in(app, "sesame"))
    assert not solves and not app.slider and "64" not in words(app).split("</style>")[-1]
    assert "All 64 users" in words(settled(sign_in(app, password)))
    assert password not in f"{app.query_params}{words(app)}"


def test_repeated_failures_are_slowed(password, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(gate, "monotonic", lambda: now[0])
    for _ in range(4):
        assert "not the password" in gate.refusal_of("guess", "one address")
    assert "Try again in 2 s" in gate.refusal_of(password, "one address")
    assert gate.refusal_of(password, "another") == ""
    now[0] = 2
    gate.refusal_of("guess", "one address")
    assert "Try again in 4 s" in gate.refusal_of("guess", "one address")
    now[0] = 6
    assert gate.refusal_of(password, "one address") == ""
    gate.refusal_of("a neighbour's slip", "one address")
    assert gate.refusal_of(password, "one address") == ""


@pytest.mark.parametrize(
    ("host", "secret", "warned"),
    [
        ("0.0.0.0", "", True),
        ("0.0.0.0", "set", False),
        ("::1", "", False),
        ("localhost", "", False),
    ],
)
def test_listening_beyond_loopback_is_warned_of(host, secret, warned, monkeypatch, capfd):
    served = []
    monkeypatch.setenv(PASSWORD, secret)
    monkeypatch.setattr(launch, "prepare", lambda dataset: None)
    monkeypatch.setattr(launch.streamlit_internals, "run_command", served.extend)
    gate.warn_if_exposed.cache_clear()
    assert not main(["dashboard", "--host", host])
    assert served[-2:] == ["--server.address", host]
    assert (PASSWORD in capfd.readouterr().err) == warned


def test_a_plain_streamlit_run_warns_too_but_only_once(capfd, monkeypatch):
    gate.warn_if_exposed.cache_clear()
    monkeypatch.setattr("streamlit.get_option", {"server.address": "0.0.0.0"}.get)
    settled(opened(users="64")).run()
    assert capfd.readouterr().err.count(PASSWORD) == 1
