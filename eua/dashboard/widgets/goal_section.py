"""The sidebar's section in which the goal is stated."""

import streamlit as st

from eua.dashboard import text
from eua.dashboard.widgets import fields
from eua.dashboard.widgets.chips import OBJECTIVES, whom
from eua.dashboard.workbench import bindings, state
from eua.dashboard.workbench.parameters import parameters
from eua.projects.goal import StatedGoal
from eua.scenarios.dataset import Dataset, gives
from eua.words import HOURS_PER_MONTH, count, money, some

_PRICES = {"flat": "The same for all", "generated": "Differ by site (generated)"}


def show(dataset: Dataset) -> None:
    known, now, goal = parameters(dataset), state.values(), state.setup().goal

    def typed(label: str, name: str, placeholder: str, about: str | None = None) -> None:
        fields.typed(label, name, known[name], now[name], placeholder=placeholder, help=about)

    label = f"**Goal:** {text.literal(_sentence(goal, dataset.currency))}"
    with st.expander(label, key="goal-section"):
        about = "A share of the users, as in 95%, or a number of them. Empty means everyone."
        typed("Serve", "serve", "Everyone, or as in 95%", about)
        typed(f"Budget ({text.literal(dataset.currency or '$')} a month)", "budget_month", "Any")
        typed("Budget (servers)", "budget_servers", "Any")
        st.selectbox(
            "With", format_func=lambda name: OBJECTIVES[name].capitalize(),
            help="Links get as short as the budget allows. The longest link needs a budget.",
            **bindings.widget("goal", list(OBJECTIVES)),
        )  # fmt: skip
        if goal.extra_servers is not None:
            about = "How many more than the fewest may be hired."
            fields.number(st.number_input, "Extra servers", "goal_extra", help=about)
        about = "Hire enough that, whichever server fails, the rest serve all they could."
        st.toggle("Survive a failure", help=about, **bindings.widget("survive"))
        if not gives(dataset.sites, "price"):
            _prices()


def _prices() -> None:
    st.selectbox(
        "Prices", format_func=_PRICES.__getitem__,
        help="Your sites have no prices. Generated ones vary with size and by chance, around "
        "\\$0.50 an hour. With them, the lowest price and the fewest servers are different plans.",
        **bindings.widget("prices", list(_PRICES)),
    )  # fmt: skip
    if not state.setup().settings.draw_prices or state.setup().priced_for:
        about = f"A month is {HOURS_PER_MONTH} hours. At 0, no costs are shown."
        label = "Price of a server (\\$ an hour)"
        fields.number(st.number_input, label, "price", step=0.05, help=about)


def _sentence(goal: StatedGoal, currency: str) -> str:
    """Return words such as "serve everyone, on any budget, with the fewest servers"."""
    budgets = [] if goal.max_servers is None else [count(goal.max_servers, "server")]
    if goal.monthly_budget is not None:
        budgets.append(f"{money(goal.monthly_budget, currency)} a month")
    objective = "links" if goal.extra_servers is not None else goal.sought
    safe = ", and survive a failure" if goal.survive_failure else ""
    budget = some(budgets, 2) or "any budget"
    return f"serve {whom(goal)}, on {budget}, with {OBJECTIVES[objective]}{safe}"
