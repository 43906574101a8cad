"""With a password set, nothing is read, solved or shown until a visitor has given it."""

import sys
from contextlib import suppress
from functools import cache

import streamlit as st

from eua.dashboard import streamlit_internals, text
from eua.dashboard.hosting import cookies, passes
from eua.errors import InputError

_CHECK_SECONDS = 60  # how soon an idle tab notices that its pass is no longer good
_PASSES_A_BROWSER = 8  # tabs that signed in separately hold one each


def is_admitted() -> bool:
    """True if no password is set, or this tab holds a pass that is still good."""
    try:
        wanted = passes.password_in_force()
    except InputError:
        return False
    if wanted is None:
        return True
    for token in (st.session_state.get("pass", ""), *reversed(cookies.read(passes.COOKIE))):
        if passes.is_valid(token, wanted):
            st.session_state["pass"] = token
            passes.lend_to_tab(token, streamlit_internals.tab_id())
            return True
    return False


def remember() -> None:
    """Keep the pass in a cookie for reloads, and ask again once it expires. Call this last."""
    if token := st.session_state.get("pass"):
        cookies.write(passes.COOKIE, token, keep=_PASSES_A_BROWSER)
        streamlit_internals.start_new_timer(_leave_if_expired, _CHECK_SECONDS)


def _leave_if_expired() -> None:
    if not is_admitted():
        st.rerun()


def ask() -> None:
    with st.columns([1, 1, 1])[1]:
        st.space("large")
        try:
            passes.password_in_force()
        except InputError as error:
            _tell_the_host(str(error))
            about = "This dashboard is closed until its password is set properly. Its log says how."
            text.title("Edge user allocation", about)
            return
        about = "This dashboard is for those who were invited."
        if "pass" in st.session_state:
            about = "Your sign-in has expired. Sign in again to go on with your plan."
        text.title("Edge user allocation", about)
        with st.form("gate", clear_on_submit=True, border=False):
            st.text_input(
                "Password", type="password", key="password", autocomplete="current-password"
            )
            st.form_submit_button("Sign in", type="primary", on_click=_sign_in)
        if refusal := st.session_state.pop("turned-away", ""):
            text.notice(refusal, error=True)


@cache
def _tell_the_host(fault: str) -> None:
    print("The dashboard is closed:", fault, file=sys.stderr)


def _sign_in() -> None:
    session = st.session_state
    with suppress(InputError):  # the page that follows says so
        if (wanted := passes.password_in_force()) is None:
            return
        if refusal := passes.refusal_of(session["password"], wanted, str(st.context.ip_address)):
            session["turned-away"] = refusal
        else:
            session["pass"] = passes.issue(wanted)
