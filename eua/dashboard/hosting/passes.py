"""Who may enter: the password in force, and the passes of those who have given it."""

import hashlib
import hmac
import math
import secrets
import threading
from time import monotonic

import streamlit as st
from cachetools import LRUCache, TTLCache

from eua.dashboard.hosting import password
from eua.dashboard.hosting.password import Password
from eua.environment import PASSWORD
from eua.errors import InputError

COOKIE = "eua_pass"
LIFETIME_SECONDS = 12 * 3600  # a working day
_FREE_TRIES = 3  # allows for slips of the finger
_LONGEST_WAIT_SECONDS = 60  # slows a guesser, and never locks the owner out for long
_MOST_KEPT = 10_000  # far more visitors than one process can serve

# For each pass: the password that it was given for, and when it expires.
_passes: LRUCache[str, tuple[str, float]] = LRUCache(_MOST_KEPT)
_pass_of_tab: LRUCache[str, str] = LRUCache(_MOST_KEPT)
# By IP address, as a new session costs a guesser nothing: the failures, and when to try again.
_failures: TTLCache[str, tuple[int, float]] = TTLCache(_MOST_KEPT, 15 * 60)
_had_password = threading.Event()
_lock = threading.Lock()


def password_in_force() -> Password | None:
    """Return the password as it is set now. Once there has been one, its loss is an error."""
    if found := password.find(st.get_option("secrets.files")):
        _had_password.set()
    elif _had_password.is_set():
        raise InputError(f"{PASSWORD} is no longer set; put it back, or restart to let everyone in")
    return found


def issue(wanted: Password) -> str:
    """Return a new pass, which is good for as long as this stays the password."""
    token = secrets.token_urlsafe(24)
    with _lock:
        _passes[token] = wanted.text, monotonic() + LIFETIME_SECONDS
    return token


def is_valid(token: str, wanted: Password) -> bool:
    """True if the pass was issued for this password, and has not expired."""
    with _lock:
        given_for, expiry = _passes.get(token, ("", 0))
    return given_for == wanted.text and monotonic() < expiry


def lend_to_tab(token: str, tab: str) -> None:
    with _lock:
        _pass_of_tab[tab] = token


def of_tab(tab: str) -> str:
    with _lock:
        return _pass_of_tab.get(tab, "")


def refusal_of(given: str, wanted: Password, ip_address: str) -> str:
    """Return why the password is refused, or "". During a wait, it is not even compared."""
    with _lock:
        failures, not_before = _failures.get(ip_address, (0, -math.inf))
        if (wait := not_before - monotonic()) > 0:
            return f"Too many wrong passwords. Try again in {math.ceil(wait)} s."
        if hmac.compare_digest(_digest(given), _digest(wanted.text)):
            _failures.pop(ip_address, None)  # or the slips of a room at one address would add up
            return ""
        beyond = min(failures + 1 - _FREE_TRIES, 10)
        wait = min(2**beyond, _LONGEST_WAIT_SECONDS) if beyond > 0 else 0
        _failures[ip_address] = failures + 1, monotonic() + wait
    return "That is not the password. Ask whoever sent you the address."


def _digest(text: str) -> bytes:
    """Return a hash, so that the time that a comparison takes does not tell the length."""
    return hashlib.sha256(text.encode(errors="replace")).digest()
