"""Ways to get to a place on the map: by an id or a name, or by a pocket of unserved users."""

import secrets

import streamlit as st

from eua.arrays import Floats
from eua.dashboard import text
from eua.dashboard.widgets.map_view import select
from eua.model.instance import Instance
from eua.model.results.result import Result
from eua.reports import places
from eua.words import count

_MOST_LISTED = 5  # as many as fit beside the map


def search_box(instance: Instance) -> None:
    def look() -> None:
        found = places.find(instance, st.session_state["find"], _MOST_LISTED)
        st.session_state["found"] = [_describe(instance, *each) for each in found]
        if found:
            _visit(*st.session_state["found"][0][1:])

    wanted = st.text_input(
        "Find a server or user", placeholder="Find by id or name", key="find", on_change=look,
        icon=":material/search:", label_visibility="collapsed",
    )  # fmt: skip
    found = st.session_state.get("found", []) if wanted.strip() else None
    if found == []:
        text.muted("No server or user has that id or name.")
    for index, (label, *where) in enumerate(found[1:] if found else ()):
        text.place_button(label, f"found-{index}", _visit, *where)


def pockets(result: Result) -> None:
    for index, pocket in enumerate(places.pockets(result, _MOST_LISTED)):
        label = f"{count(pocket.users, 'user')} near {pocket.near[:40]}: {pocket.reason}"
        text.place_button(label, f"pocket-{index}", _go_to, pocket.positions)


def _describe(instance: Instance, kind: str, index: int) -> tuple[str, str, str, Floats]:
    key, name, position = (
        getattr(instance, f"{kind}_{each}")[index] for each in ("ids", "names", "positions")
    )
    return f"Also: {kind} {key} {name[:40]}", kind, key, position[None, :]


def _visit(kind: str, key: str, positions: Floats) -> None:
    select(kind, key)
    _go_to(positions)


def _go_to(positions: Floats) -> None:
    st.session_state["go_to"] = secrets.token_hex(4), positions.tolist()
