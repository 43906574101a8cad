"""The Streamlit dashboard. No other part of the package imports Streamlit."""

from importlib.resources import files

import streamlit as st

from eua.dashboard import text
from eua.dashboard.hosting import gate, memory
from eua.dashboard.pages import (
    compare,
    experiments,
    explore,
    how_it_works,
    over_time,
    upload,
    what_if,
)
from eua.dashboard.solving import jobs, older_addresses, sweeps
from eua.dashboard.workbench import data, state
from eua.errors import EuaError


def main() -> None:
    memory.limit_heaps()
    memory.exempt_libraries_from_collection()
    st.set_page_config("Edge user allocation", "📡", layout="wide")
    st.html(f"<style>{files(__package__).joinpath('style.css').read_text()}</style>")
    pages = st.session_state["pages"] = {
        "explore": st.Page(explore.show, title="Explore", default=True),
        "compare": st.Page(compare.show, title="Compare", url_path="compare"),
        "what-if": st.Page(what_if.show, title="What if", url_path="what-if"),
        "over-time": st.Page(over_time.show, title="Over time", url_path="over-time"),
        "experiments": st.Page(experiments.show, title="Experiments", url_path="experiments"),
        "data": st.Page(upload.show, title="Your data", url_path="data"),
        "about": st.Page(how_it_works.show, title="How it works", url_path="how-it-works"),
    }
    # Even the gate stands on the page that was asked for, so that signing in leads to its plan.
    admitted = gate.is_admitted()
    page = st.navigation(list(pages.values()), position="top" if admitted else "hidden")
    if not admitted:
        gate.ask()
        return
    notices = st.container()
    try:
        with notices:
            for problem in state.start():
                text.notice(problem)
            if refusal := st.session_state.pop("refusal", ""):
                st.toast(text.literal(refusal), icon=":material/block:", duration="long")
            if (wanted := pages.get(st.session_state.pop("next-page", ""), page)) is not page:
                st.switch_page(wanted)
            jobs.begin_run()
            sweeps.keep_going(is_shown=page is pages["experiments"])
            older_addresses.follow(on_what_if=page is pages["what-if"])
        page.run()
    except EuaError as error:
        text.error(error)
    else:
        state.write_url()
    if "work" in st.session_state:
        data.remember(state.work())
    gate.remember()
    jobs.end_run()
