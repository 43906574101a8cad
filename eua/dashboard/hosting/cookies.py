"""Cookies that last until the browser is closed. Streamlit reads them, but cannot set them."""

import streamlit as st


def read(name: str) -> str:
    """Return the cookie's value as it was when this tab connected."""
    value = st.context.cookies.get(name)
    return value if isinstance(value, str) else ""


def write(name: str, token: str) -> None:
    cookie = f"{name}={token}; Path=/; SameSite=Strict"
    secure = "(location.protocol == 'https:' ? '; Secure' : '')"
    script = f"<script>document.cookie = '{cookie}' + {secure}</script>"
    st.html(script, unsafe_allow_javascript=True)
