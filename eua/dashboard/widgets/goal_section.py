"""The sidebar's section in which the goal is stated."""

import math
from contextlib import suppress

import streamlit as st

from eua.dashboard import text
from eua.dashboard.solving.cloud_steps import cloud_steps, usual_cloud_cost, weighs_the_cloud
from eua.dashboard.widgets import fields
from eua.dashboard.widgets.chips import OBJECTIVES, link_cost_unit, whom
from eua.dashboard.workbench import bindings, state
from eua.dashboard.workbench.parameters import parameters
from eua.dashboard.workbench.scenario import scenario_for
from eua.errors import EuaError
from eua.projects.goal import StatedGoal, for_a_month, for_an_hour
from eua.scenarios.dataset import Dataset, gives
from eua.words import HOURS_PER_MONTH, count, money, some

_TO_RENT = "To rent machines, open the tab Machines"
_PRICES = {"flat": "The same for all", "generated": "Differ by site (generated)"}


def show(dataset: Dataset) -> None:
    known, now, goal = parameters(dataset), state.values(), state.setup().goal

    def typed(label: str, name: str, placeholder: str, about: str | None = None) -> None:
        fields.typed(label, name, known[name], now[name], placeholder=placeholder, help=about)

    # It is always there, or the section would be drawn anew as the slider comes.
    with st.container(key="cloud-slider"):
        if goal.counts_the_total:
            _cloud_cost(dataset, now["cloud_cost"])
    sign = text.literal(dataset.currency or "$")
    label = f"**Goal:** {text.literal(_sentence(goal, dataset))}"
    with st.expander(label, key="goal-section"):
        about = "A share of the users, as in 95%, or a number of them. Empty means everyone."
        if goal.levels is None:
            typed("Serve", "serve", "Everyone, or as in 95%", about)
        else:
            about = (
                "A share or a number of users, which comes before quality. 100% serves the most."
            )
            typed("Serve", "serve", "Whoever adds most, or as in 100%", about)
        typed(f"Budget ({sign} a month)", "budget_month", "Any")
        typed("Budget (servers)", "budget_servers", "Any")
        st.selectbox(
            "With", format_func=lambda name: OBJECTIVES[name].capitalize(),
            help="The total cost is the rent, the links and the cloud together. Any other choice "
            "drops the cloud cost and the link cost. Links get as short as the budget allows. "
            "The longest link needs a budget. For the highest quality, each user is served at "
            "one of a few levels.",
            **bindings.control("goal", now["goal"], _choose, list(OBJECTIVES)),
        )  # fmt: skip
        if goal.counts_the_total:
            label = f"Link cost ({sign} a {link_cost_unit(dataset)} and month)"
            about = "For each person. If it is empty, only the costs in a table of links count."
            typed(label, "link_cost", "None", about)
        if goal.extra_servers is not None:
            about = "How many more than the fewest may be hired."
            fields.number(st.number_input, "Extra servers", "goal_extra", help=about)
        about = "Hire enough that, whichever server fails, the rest serve all they could."
        st.toggle("Survive a failure", help=about, **bindings.widget("survive"))
        if not gives(dataset.sites, "price"):
            _prices()
        fields.number(
            st.number_input, "Highest load (%)", "max_load", step=5.0, format="%g",
            help="No server is planned fuller than this.",
        )  # fmt: skip
        if not gives(dataset.users, "must_serve"):
            fields.number(
                st.number_input, "Must be served (% of users)", "must_serve", step=1.0, format="%g",
                help="They are generated at random, and come first. A `must_serve` column in "
                "your users' file names real ones.",
            )  # fmt: skip
        tab = "To edit the levels, open the tab Levels" if goal.levels else _TO_RENT
        text.muted(f"{tab} below Explore's map.")


def _choose(objective: str) -> None:
    """Set the objective. The total cost comes with a cloud cost, and takes its costs with it.

    Quality likewise comes with the default levels, and takes its levels with it.
    """
    setup, cloud_cost = state.setup(), None
    if objective == "total-cost" and not gives(state.dataset().users, "cloud_cost"):
        with suppress(EuaError):  # which the page tells of
            cloud_cost = usual_cloud_cost(scenario_for(setup).original, setup.goal.machines)
    state.change(goal=objective, cloud_cost=cloud_cost, link_cost=None, level=[])


def _cloud_cost(dataset: Dataset, monthly: float | None) -> None:
    """Show the slider for the cloud cost. Its far end means that there is none."""
    try:
        steps = cloud_steps(scenario_for(state.setup()).original, state.setup().goal.machines)
    except EuaError:  # which the page tells of
        return
    has_own = gives(dataset.users, "cloud_cost")
    none = "Only their own" if has_own else "None: serve all who fit"
    stops = [*sorted({*steps, 0.0 if monthly is None else monthly}), math.inf]

    def words(stop: float) -> str:
        sign = dataset.currency or "$"
        amount = f"{sign} {stop:,.12g}" if len(sign) > 1 else f"{sign}{stop:,.12g}"
        return none if stop == math.inf else text.literal(amount)

    st.select_slider(
        "Cloud cost (a person and month)", stops, format_func=words,
        help="What each user who is left out costs"
        + (", unless your file gives their own cost." if has_own else ".")
        + " With no cloud cost, as many as possible are served.",
        **bindings.control(
            f"cloud-cost-{hash(tuple(stops))}",  # other stops make another slider
            math.inf if monthly is None else monthly,
            lambda to: state.change(cloud_cost=None if to == math.inf else to),
        ),
    )  # fmt: skip


def _prices() -> None:
    st.selectbox(
        "Prices", format_func=_PRICES.__getitem__,
        help="Your sites have no prices. Generated ones vary with size and by chance, around "
        "\\$365 a month. With them, the lowest price and the fewest servers are different plans.",
        **bindings.widget("prices", list(_PRICES)),
    )  # fmt: skip
    if not state.setup().settings.draw_prices or state.setup().priced_for:
        about = f"A month is {HOURS_PER_MONTH} hours. At 0, no costs are shown."
        monthly = for_a_month(state.value("price")) or 0.0
        most = max(parameters(state.dataset())["price"].high * HOURS_PER_MONTH, monthly)
        st.number_input(
            "Price of a server (\\$ a month)", 0.0, most, step=5.0, help=about,
            **bindings.control("price", monthly, lambda to: state.change(price=for_an_hour(to))),
        )  # fmt: skip


def _sentence(goal: StatedGoal, dataset: Dataset) -> str:
    """Return words such as "serve everyone, on any budget, with the fewest servers"."""
    budgets = [] if goal.max_servers is None else [count(goal.max_servers, "server")]
    if goal.monthly_budget is not None:
        budgets.append(f"{money(goal.monthly_budget, dataset.currency)} a month")
    objective = "links" if goal.extra_servers is not None else goal.sought
    safe = ", and survive a failure" if goal.survive_failure else ""
    budget = some(budgets, 2) or "any budget"
    users = "whom it pays to" if weighs_the_cloud(goal, dataset) and not goal.serve else whom(goal)
    users = "whoever adds most" if goal.levels and not goal.serve else users
    return f"serve {users}, on {budget}, with {OBJECTIVES[objective]}{safe}"
