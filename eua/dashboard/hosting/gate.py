"""With a password set, nothing is read, solved or shown until a visitor has given it."""

import hashlib
import hmac
import ipaddress
import math
import os
import secrets
import sys
import threading
from functools import cache
from time import monotonic

import streamlit as st
from cachetools import TTLCache

from eua.dashboard import text
from eua.dashboard.hosting import cookies
from eua.environment import PASSWORD

COOKIE = "eua_pass"
_PASS_SECONDS = 12 * 3600  # a working day
_FREE_TRIES = 3  # allows for slips of the finger
_LONGEST_WAIT_SECONDS = 60  # slows a guesser, and never locks the owner out for long

_passes: TTLCache[str, bool] = TTLCache(10_000, _PASS_SECONDS)
# By IP address, as a new session costs a guesser nothing: the failures, and when to try again.
_failures: TTLCache[str, tuple[int, float]] = TTLCache(10_000, 15 * 60)
_lock = threading.Lock()


@cache
def warn_if_exposed(host: str | None) -> None:
    """Warn once if others can connect with no password. No host means listening everywhere."""
    if not _is_loopback(host or "") and not os.environ.get(PASSWORD):
        print(
            "Warning: anyone who can reach this machine can see the dashboard, with its sites "
            f"and users. To ask for a password, set {PASSWORD}.",
            file=sys.stderr,
        )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.startswith("unix://")


def is_admitted() -> bool:
    if not os.environ.get(PASSWORD) or "pass" in st.session_state:
        return True
    with _lock:
        known = (held := "".join(cookies.read(COOKIE)[-1:])) in _passes
    if known:
        st.session_state["pass"] = held
    return known


def remember() -> None:
    """Set a cookie, so that a reload does not ask again. It holds a pass, never the password."""
    if held := st.session_state.get("pass"):
        cookies.write(COOKIE, held)


def ask() -> None:
    with st.columns([1, 1, 1])[1]:
        st.space("large")
        text.title("Edge user allocation", "This dashboard is for those who were invited.")
        with st.form("gate", clear_on_submit=True, border=False):
            st.text_input(
                "Password", type="password", key="password", autocomplete="current-password"
            )
            st.form_submit_button("Sign in", type="primary", on_click=_sign_in)
        if refusal := st.session_state.pop("turned-away", ""):
            text.notice(refusal, error=True)


def _sign_in() -> None:
    session = st.session_state
    if refusal := refusal_of(session["password"], str(st.context.ip_address)):
        session["turned-away"] = refusal
    else:
        session["pass"] = secrets.token_urlsafe(24)
        with _lock:
            _passes[session["pass"]] = True


def refusal_of(given: str, ip_address: str) -> str:
    """Return why the password is refused, or "". During a wait, it is not even compared."""
    with _lock:
        failures, not_before = _failures.get(ip_address, (0, -math.inf))
        if (wait := not_before - monotonic()) > 0:
            return f"Too many wrong passwords. Try again in {math.ceil(wait)} s."
        if hmac.compare_digest(_digest(given), _digest(os.environ[PASSWORD])):
            _failures.pop(ip_address, None)  # or the slips of a room at one address would add up
            return ""
        beyond = min(failures + 1 - _FREE_TRIES, 10)
        wait = min(2**beyond, _LONGEST_WAIT_SECONDS) if beyond > 0 else 0
        _failures[ip_address] = failures + 1, monotonic() + wait
    return "That is not the password. Ask whoever sent you the address."


def _digest(password: str) -> bytes:
    """Return a hash, so that the time that a comparison takes does not tell the length."""
    return hashlib.sha256(password.encode(errors="replace")).digest()
