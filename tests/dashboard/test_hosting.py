"""Many visitors: one question is solved once."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from cachetools import LRUCache

import eua
from eua.dashboard import launch
from eua.dashboard.hosting import shared
from eua.dashboard.solving import answers
from eua.io.given_files import GivenFiles
from eua.io.melbourne import melbourne_files
from eua.projects.work import Data, Work
from eua.solvers.compiled import loading
from tests.dashboard.apps import labelled, opened, page, settled
from tests.helpers import ROOT

EXAMPLES = ROOT / "data/examples"


def search_of(app):
    return next(job for key, job in app.session_state["board"].jobs.items() if "optimal" in key)


def test_one_question_is_solved_once(solves):
    first, second = page("explore", users="64"), page("explore", users="64")
    assert solves.count("optimal") == 1
    assert search_of(first).latest is search_of(second).latest


def test_nothing_from_an_upload_is_shared(solves):
    dataset = eua.read_dataset(EXAMPLES / "servers.csv", EXAMPLES / "users.csv")
    for name in ("explore", "over_time", "explore"):
        page(name, Work(Data(GivenFiles(), dataset, upload="mine")))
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
    solve, resumed = answers.solve, []

    def unproven(instance, solver, progress, stop, **options):
        return solve(instance, "greedy")

    def resume(best, **options):
        resumed.append(best)
        return replace(best)

    monkeypatch.setattr(answers, "solve", unproven)
    monkeypatch.setattr(answers, "resume", resume)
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


def test_the_opening_plan_is_ready_for_the_first_visitor(solves):
    launch.prepare(Work(Data.read(melbourne_files())))
    (prepared,) = [job for job, _ in shared._kept.values() if hasattr(job, "latest")]
    assert search_of(settled(opened())) is prepared
    assert solves.count("optimal") == 1


def test_the_slow_libraries_are_loaded_before_the_first_visitor():
    script = (
        "import sys; from eua.dashboard import launch; from eua.projects.work import Data, Work;"
        "from eua.io.melbourne import melbourne_files;"
        "launch.prepare(Work(Data.read(melbourne_files()))); print(*sys.modules)"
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
