"""The sidebar's section in which the goal is stated."""

import streamlit as st

from eua.dashboard import state, text
from eua.dashboard.parameters import parameters, target_text
from eua.dashboard.workbench.setup import OBJECTIVES, GoalSettings
from eua.errors import InputError
from eua.scenarios.dataset import Dataset, gives
from eua.words import HOURS_PER_MONTH

_EVERYONE = "Everyone"
_USUAL_TARGETS = ("99%", "95%", "90%", "80%")


def show(dataset: Dataset) -> None:
    known, goal = parameters(dataset), GoalSettings.of(state.values())
    label = f"**Goal:** {text.literal(goal.sentence(dataset.currency))}"
    with st.expander(label, key="goal-section"):
        targets = list(dict.fromkeys([_EVERYONE, *_USUAL_TARGETS, goal.serve or _EVERYONE]))
        st.selectbox(
            "Serve", accept_new_options=True,
            help="Choose a share of the users, or type your own share or number.",
            **state.control("serve", goal.serve or _EVERYONE, _aim_for, targets),
        )  # fmt: skip
        sign = text.literal(dataset.currency or "$")
        _budget(f"Budget ({sign} a month)", "budget_month", known["budget_month"].high, 500.0)
        _budget("Budget (servers)", "budget_servers", known["budget_servers"].high, 1)
        st.selectbox(
            "With", format_func=lambda name: OBJECTIVES[name].capitalize(),
            help="Links get as short as the budget allows. The longest link needs a budget.",
            **state.widget("goal", list(OBJECTIVES)),
        )  # fmt: skip
        if goal.counts_extra:
            extra, about = known["goal_extra"], "How many more than the fewest may be hired."
            st.number_input(
                "Extra servers", extra.low, extra.high, help=about, **state.widget("goal_extra")
            )
        about = "Hire enough that, whichever server fails, the rest serve all they could."
        st.toggle("Survive a failure", help=about, **state.widget("survive"))
        if not gives(dataset.sites, "price"):
            st.number_input(
                "Price of a server (\\$ an hour)", known["price"].low, known["price"].high,
                step=0.05, help=f"A month is {HOURS_PER_MONTH} hours.", **state.widget("price"),
            )  # fmt: skip


def _aim_for(target: str | None) -> None:
    try:
        st.session_state["serve"] = target_text("" if target in (_EVERYONE, None) else str(target))
    except InputError as error:
        st.session_state["refusal"] = f"The target is as it was: {error}."


def _budget(label: str, name: str, most: float, step: float) -> None:
    """Show a budget's field. An empty one means no budget, which is stored as 0."""
    session, zero = st.session_state, 0 * step
    st.number_input(
        label, zero, most, step=step, placeholder="Any",
        format="%.12g" if isinstance(step, float) else None,
        **state.control(name, session[name] or None, lambda to: session.update({name: to or zero})),
    )  # fmt: skip
