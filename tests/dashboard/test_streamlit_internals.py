"""Each test fails when a release of Streamlit drops something private that the dashboard uses."""

import inspect
import logging
import re
import signal
from importlib import import_module
from importlib.resources import files

import pytest
from streamlit import runtime
from streamlit.testing.v1 import AppTest
from streamlit.web.server.starlette import starlette_routes

from eua.dashboard import streamlit_internals as internals
from tests.helpers import ROOT


def state_after(script):
    app = AppTest.from_function(script, default_timeout=120).run()
    assert not app.exception
    return app.session_state


def test_the_command_can_run_in_this_process(capsys):
    with pytest.raises(SystemExit) as ending:
        internals.run_command(["run", "--help"])
    assert ending.value.code == 0 and "--server.address" in capsys.readouterr().out


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_the_server_is_no_failure(stop, monkeypatch):
    before = signal.getsignal(stop)
    monkeypatch.setattr(internals.cli, "main", lambda *_, **__: signal.raise_signal(stop))
    with pytest.raises(SystemExit) as ending:
        internals.run_command([])
    assert ending.value.code == 0 and signal.getsignal(stop) is before


@pytest.mark.parametrize("headless", [False, True])
def test_the_browser_is_opened_unless_headless(headless, monkeypatch):
    opened = []
    monkeypatch.setattr(internals.cli_util, "open_browser", opened.append)
    monkeypatch.setattr("streamlit.get_option", {"server.headless": headless}.get)
    internals.open_browser()
    assert opened == ([] if headless else ["http://localhost:8501"])


def test_asking_where_secrets_are_leaves_the_options_unread():
    assert internals.config.get_config_options() is internals.config._config_options
    assert internals.secrets_files_before_start()[0].endswith("secrets.toml")
    assert internals.config._config_options is None


def test_the_paths_of_uploads_and_downloads_are_those_that_are_guarded():
    for route in starlette_routes.create_upload_routes(None, None, ""):
        assert internals.uploading_tab(route.path) == "{session_id}"
    for route in starlette_routes.create_media_routes(None, ""):
        assert route.path.startswith(internals.DOWNLOADS_PATH)


@pytest.mark.parametrize("name", internals.SLOW_MODULES)
def test_the_modules_that_are_loaded_ahead_exist(name):
    assert import_module(name).__name__ == name


def test_a_run_knows_its_session_and_whether_the_back_button_started_it():
    def script():
        import streamlit as st

        from eua.dashboard import streamlit_internals as internals

        st.session_state["back"] = internals.came_by_back_or_forward()
        st.session_state["check"] = internals.connection_check()
        st.session_state["tab"] = internals.tab_id()
        st.session_state["bar"] = isinstance(st.progress(0), internals.DeltaGenerator)

    state = state_after(script)
    assert state["back"] is False and callable(state["check"]) and state["bar"] and state["tab"]
    assert "session_id" in inspect.signature(runtime.Runtime.is_active_session).parameters


def test_each_timer_is_a_new_fragment():
    def script():
        import streamlit as st

        from eua.dashboard import streamlit_internals as internals

        internals.start_new_timer(lambda: None, 60)
        timers = internals.get_script_run_ctx().fragment_storage._fragments
        st.session_state.setdefault("timers", set()).update(timers)

    app = AppTest.from_function(script, default_timeout=120).run().run()
    assert not app.exception and len(app.session_state["timers"]) == 2


def test_the_log_line_for_an_ignored_poll_is_still_the_one_that_is_dropped():
    assert f'"{internals.IGNORED_POLL}' in inspect.getsource(import_module(internals.SESSION_LOG))
    line = logging.makeLogRecord({"msg": f"{internals.IGNORED_POLL} %s does not exist"})
    assert not logging.getLogger(internals.SESSION_LOG).filter(line)


def test_the_elements_that_the_styles_and_the_map_look_for_exist():
    ours = "".join(
        (ROOT / "eua" / name).read_text()
        for name in ("dashboard/style.css", "reports/maps/scripts/viewport.js")
    )
    wanted = {"st-key-", *re.findall(r'data-testid="?(\w+)', ours)}
    scripts = files("streamlit").joinpath("static").rglob("*.js")
    pattern = re.compile(rb"\bst[A-Z]\w+|st-key-")
    theirs = {name.decode() for path in scripts for name in pattern.findall(path.read_bytes())}
    assert len(wanted) > 5 and wanted - theirs == set()
