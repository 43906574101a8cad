"""A visitor's work and view: read from the address, held in the session, and written back.

The plan is held once, in the work. Controls read it and change it through `values` and `change`.
"""

from copy import copy
from typing import Any

import streamlit as st

from eua.dashboard import streamlit_internals
from eua.dashboard.workbench import address, data, history
from eua.dashboard.workbench.address import RADIUS_ENDS
from eua.dashboard.workbench.parameters import OLDER, PLAN, VIEW, parameters
from eua.dashboard.workbench.plan_values import SETTING_OF, values_of, with_values
from eua.errors import InputError
from eua.model.results.kept import KeptAnswer
from eua.projects.setup import Setup
from eua.projects.work import Work
from eua.scenarios.dataset import Dataset
from eua.scenarios.settings import RADII, Settings, unused_by


def start() -> list[str]:
    """Give the session its work and view. Return the address's faults, until either is changed."""
    session, query = st.session_state, _query_in_url()
    # A change of page leaves an empty address behind it, which says nothing of the work.
    if "work" not in session or (query and streamlit_internals.came_by_back_or_forward()):
        _open(query)
    history.record()
    problems, as_opened = session["as-opened"]
    if _query() != as_opened:
        problems.clear()
    return [*problems, *work().notes]


def _open(query: address.Query) -> None:
    session = st.session_state
    if "work" in session and data.written(work().data) == _of_data(query):
        known, problems = work(), list[str]()
    else:
        known, problems = data.named_in(query)
    opened, others, faults = address.read(query, known)
    session.update({name: others[name] for name in VIEW}, work=opened)
    lacks_version = "data" in query and "v" not in query
    session["older"] = {name: others[name] for name in OLDER if name in query}, lacks_version
    session["as-opened"] = problems + faults, _query()


def _of_data(query: address.Query) -> address.Query:
    return {name: query[name] for name in ("data", "upload", "settled") if name in query}


def amend_opened(opened: Work, **view: Any) -> None:
    """Replace the work and the view that the address gave, as if it had given these."""
    history.amend(opened)
    st.session_state.update(view)
    st.session_state["as-opened"] = st.session_state["as-opened"][0], _query()


def write_url() -> None:
    if (wanted := _query()) != _query_in_url():
        st.query_params.from_dict(wanted)


def _query_in_url() -> address.Query:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def _query() -> address.Query:
    return address.written(work(), {name: st.session_state[name] for name in VIEW})


def work() -> Work:
    current: Work = st.session_state["work"]
    return current


def setup() -> Setup:
    return work().setup


def dataset() -> Dataset:
    return work().data.dataset


def set_work(other: Work) -> None:
    if other.data.upload != work().data.upload:
        st.session_state.update(selected="", go_to=None)
    st.session_state["work"] = other


def set_plan(plan: Setup, answer: KeptAnswer | None = None) -> None:
    """Make this the plan. With an `answer`, it has just that allocation."""
    set_work(work().with_plan(plan, answer))


def values() -> dict[str, Any]:
    """Return the value of each of the plan's parameters."""
    return values_of(setup(), dataset())


def value(name: str) -> Any:
    """Return the value of one parameter, of the plan or of the view."""
    return values()[name] if name in PLAN else st.session_state[name]


def change(**given: Any) -> None:
    """Give new values to parameters of the plan, or to anything else that the session holds."""
    try:
        in_plan = {name: value for name, value in given.items() if name in PLAN}
        other = with_values(setup(), in_plan, dataset(), work().previous)
        set_plan(other, work().repriced(other) if other != setup() else None)
    except InputError as error:
        refuse(f"The plan is as it was: {error}.")
    else:
        st.session_state.update({name: given[name] for name in given.keys() - in_plan})


def reset(*names: str, **given: Any) -> None:
    """Put these parameters back to their defaults, then apply those given."""
    known = parameters(dataset(), given.get("recipe", Settings.recipe))
    change(**{name: copy(known[name].default) for name in names} | given)


def refuse(words: str) -> None:
    """Tell the visitor, as the next run begins, why what they asked for was not done."""
    st.session_state["refusal"] = words


def choose_recipe(recipe: str) -> None:
    """Set the recipe, and its radii unless they were changed by hand. What it does not use goes."""
    now = values()
    are_usual = tuple(now[name] for name in RADIUS_ENDS) == RADII[now["recipe"]]
    known = parameters(dataset(), recipe)
    unused = [name for name, field in SETTING_OF.items() if field in unused_by(recipe)]
    unused += ["mixed"] if recipe == "tiered" else []
    usual = {name: known[name].default for name in (*unused, *(RADIUS_ENDS if are_usual else ()))}
    change(recipe=recipe, users=min(now["users"], known["users"].high), **usual)


def selection() -> tuple[str, str] | None:
    kind, _, key = st.session_state["selected"].partition(":")
    return (kind, key) if kind else None
