"""Cookies that last until the browser is closed. Streamlit reads them, but cannot set them."""

import hashlib
import re
from collections.abc import Mapping

import streamlit as st

_TOKEN = re.compile(r"[A-Za-z0-9_-]+")
_SEPARATOR = "."


def read(name: str) -> list[str]:
    """Return the cookie's tokens, oldest first, as they were when this tab connected."""
    return _tokens(st.context.cookies.get(_scoped(name)))


def sent(name: str, cookies: Mapping[str, str]) -> list[str]:
    """Return the tokens that a request carries under this name, for any dashboard on the host."""
    values = (value for key, value in cookies.items() if key.startswith(f"{name}_"))
    return [token for value in values for token in _tokens(value)]


def _tokens(value: object) -> list[str]:
    tokens = value.split(_SEPARATOR) if isinstance(value, str) else []
    return [token for token in tokens if _TOKEN.fullmatch(token)]


def write(name: str, token: str, keep: int = 1) -> None:
    """Make this the cookie's newest token, and keep the last `keep` of them.

    The browser does the merging, as other tabs may have added tokens since this one connected.
    """
    if not (_TOKEN.fullmatch(name) and _TOKEN.fullmatch(token)) or keep < 1:
        raise ValueError("A cookie takes a URL-safe name and token, and keeps at least one.")
    script = f"""<script>{{
      const start = '{_scoped(name)}=';
      const cookie = document.cookie.split('; ').find((each) => each.startsWith(start)) ?? start;
      const held = cookie.slice(start.length).split('{_SEPARATOR}');
      const others = held.filter((each) => each && each != '{token}');
      const value = [...others, '{token}'].slice(-{keep}).join('{_SEPARATOR}');
      const secure = location.protocol == 'https:' ? '; Secure' : '';
      document.cookie = start + value + '; Path=/; SameSite=Strict' + secure;
    }}</script>"""
    st.html(script, unsafe_allow_javascript=True)


def _scoped(name: str) -> str:
    """Return the name that this dashboard alone uses, as a browser shares cookies across ports.

    Containers may all listen on one port, and a proxy may hide the visitor's, so both count.
    """
    host = st.context.headers.get("Host")
    place = host, st.get_option("server.port"), st.get_option("server.baseUrlPath")
    return f"{name}_{hashlib.sha256(repr(place).encode()).hexdigest()[:8]}"
