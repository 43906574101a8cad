"""Plans kept under a name. Each is a query within the page's own, so it survives a reload."""

from itertools import count
from typing import Any
from urllib.parse import parse_qs, quote, urlencode

import streamlit as st

from eua.dashboard import address, data
from eua.dashboard.parameters import PLAN, Values

CURRENT = "This plan"
LAST = "The last plan"
MOST_LETTERS = 40  # a name has to fit in a headline
_MOST_PINS = 8  # each carries a whole plan in the address
_MOST_CHARACTERS = 24_000  # for all pins in a URL; servers refuse much longer ones


def names() -> list[str]:
    return list(_queries())


def values_of(name: str) -> tuple[dict[str, Any], list[str]]:
    """Return a pin's settings, and a sentence for each fault in them."""
    values, problems = address.read(_queries()[name], data.current())
    return {each: values[each] for each in PLAN}, problems


def free_name() -> str:
    taken = names()
    return next(name for number in count(1) if (name := f"Plan {number}") not in taken)


def pin(name: str, values: Values) -> bool:
    """Pin the plan, and return whether that worked. Only "The last plan" is ever replaced."""
    session, name = st.session_state, " ".join(name.split())[:MOST_LETTERS] or free_name()
    query = {"name": [name], **address.written(values, data.current(), PLAN)}
    texts = [*_texts_without(name), urlencode(query, doseq=True, safe=",:")]
    if name == CURRENT or (name != LAST and name in names()):
        session["refusal"] = f"There is a plan called {name!r} already; give another name."
    elif len(texts) > _MOST_PINS or len(quote("".join(texts))) > _MOST_CHARACTERS:
        session["refusal"] = "The address has no room for another pin; unpin one under Compare."
    else:
        session.update(pin=texts, compare="plans", first=name, second="")
        return True
    return False


def unpin(name: str) -> None:
    st.session_state["pin"] = _texts_without(name)


def make_current(name: str) -> None:
    st.session_state.update(values_of(name)[0], selected="")


def _queries() -> dict[str, address.Query]:
    named = {_name_in(text): parse_qs(text) for text in st.session_state["pin"]}
    return {name: query for name, query in named.items() if name != CURRENT}


def _texts_without(name: str) -> list[str]:
    return [text for text in st.session_state["pin"] if _name_in(text) != name]


def _name_in(text: str) -> str:
    return parse_qs(text).get("name", ["Unnamed"])[0][:MOST_LETTERS]
