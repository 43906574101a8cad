"""What surrounds the pages: the start of the server, and a guard on its uploads and downloads."""

import ipaddress
import sys

import streamlit as st
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from eua.dashboard import streamlit_internals
from eua.dashboard.hosting import cookies, passes
from eua.dashboard.hosting.password import Password
from eua.environment import PASSWORD
from eua.errors import InputError

_READING_METHODS = "GET", "HEAD", "OPTIONS"


def start() -> None:
    """Say whether a password is on and open the browser, or exit if the password is unusable."""
    try:
        wanted = passes.password_in_force()
    except InputError as error:
        print("eua: error:", error, file=sys.stderr)
        sys.exit(2)
    print(_who_may_enter(wanted, st.get_option("server.address")), file=sys.stderr)
    streamlit_internals.open_browser()


def _who_may_enter(wanted: Password | None, host: str | None) -> str:
    if wanted:
        return f"Password: on, from {PASSWORD} in {wanted.source}."
    who = "Anyone on this machine"
    if not _is_loopback(host or ""):  # no host means listening everywhere
        who = "Warning: anyone who can reach this machine"
    return (
        f"Password: off. {who} can see the dashboard, with its sites and users. "
        f"To ask for a password, set {PASSWORD}."
    )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class FileGuard:
    """Refuses uploads and downloads without a good pass, before any of the body is read."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and not self._allows(scope):
            refusal = PlainTextResponse("Sign in first.", 403, {"Connection": "close"})
            await refusal(scope, receive, send)
        else:
            await self._app(scope, receive, send)

    def _allows(self, scope: Scope) -> bool:
        path = scope["path"].removeprefix(scope.get("root_path", "")).removeprefix(self._base)
        if scope["method"] not in _READING_METHODS:
            tokens = [passes.of_tab(streamlit_internals.uploading_tab(path))]
        elif path.startswith(streamlit_internals.DOWNLOADS_PATH):  # which names no tab
            tokens = cookies.sent(passes.COOKIE, Request(scope).cookies)
        else:
            return True
        try:
            wanted = passes.password_in_force()
        except InputError:
            return False
        return wanted is None or any(passes.is_valid(token, wanted) for token in tokens)


MIDDLEWARE = [Middleware(FileGuard)]
