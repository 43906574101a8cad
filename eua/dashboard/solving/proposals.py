"""What would serve the cloud users: more money, a better solver, or new sites."""

from dataclasses import dataclass, replace

import streamlit as st

from eua.dashboard.hosting.job import Job
from eua.dashboard.solving import jobs
from eua.dashboard.solving.answers import Answer
from eua.dashboard.solving.cloud_steps import weighs_the_cloud
from eua.dashboard.workbench import state
from eua.dashboard.workbench.held import held
from eua.dashboard.workbench.scenario import Scenario, scenario_for
from eua.errors import InputError
from eua.model.instance import filled_in, refuse_with_links
from eua.model.instance.places import Site
from eua.model.results.findings import NewSites
from eua.model.results.kept import KeptAnswer
from eua.model.results.result import Result
from eua.planning.expand import expand
from eua.projects.goal import BUDGETS
from eua.projects.setup import Setup
from eua.scenarios.dataset import gives

MOST_SITES = 200  # as accepted sites have to fit in the address
_HOLDING_BACK = frozenset({"serve", "previous", *BUDGETS})


@dataclass(frozen=True)
class Proposal:
    """A plan for as many users as can be served. It is not the plan until it is accepted."""

    job: Job[Result] | None = None  # the search for new sites, unless the data allows none
    answer: Answer | None = None  # None until the sites are chosen
    found: NewSites | None = None

    def accept(self) -> None:
        if self.answer is not None:
            final = self.answer.to_keep() if self.answer.is_final else None
            state.set_plan(self.answer.scenario.setup, final)


def is_possible(scenario: Scenario) -> bool:
    """False if only new sites could help, and there are levels, for which none are placed."""
    return scenario.goal.levels is None or _without_limits(scenario.setup) != scenario.setup


def ask(scenario: Scenario) -> None:
    try:
        if _without_limits(scenario.setup) == scenario.setup:  # then only new sites could help
            refuse_with_links(scenario.instance, "site")
    except InputError as error:
        state.refuse(f"No site can be proposed: {error}.")
    else:
        state.change(proposal=(scenario.key, scenario.setup), most_sites=None, selected="")


def asked_for(scenario: Scenario, unserved: int) -> Proposal | None:
    """Return the proposal that was asked for. It lapses as soon as the plan changes."""
    if st.session_state.get("proposal") != (scenario.key, scenario.setup):
        st.session_state["proposal"] = None
        return None
    setup = _without_limits(scenario.setup)
    if scenario.instance.links is not None or setup.goal.levels is not None:
        return Proposal(answer=Answer(scenario_for(setup)))
    job = _search_for_sites(scenario, unserved)
    if (expanded := jobs.value(job)) is None or (found := expanded.finding(NewSites)) is None:
        return Proposal(job)
    places = (Site(each.latitude, each.longitude) for each in found.sites)
    changes = replace(setup.changes, sites=(*setup.changes.sites, *places))
    proposed, kept = scenario_for(replace(setup, changes=changes)), None
    if not setup.goal.features:  # which is the goal that the search has planned for already
        kept = held("proposed", expanded, lambda: _as_kept(expanded, proposed), most=1)
    return Proposal(job, Answer(proposed, kept), found)


def _without_limits(setup: Setup) -> Setup:
    """Return the setup without whatever keeps today's sites from serving all that they can."""
    has_one_price = not setup.settings.draw_prices and not gives(state.dataset().sites, "price")
    # With one price, the fewest servers are the cheapest, and the search has that plan already.
    objective = setup.goal.objective if has_one_price else setup.goal.sought
    goal = replace(setup.goal, objective=objective).without(_HOLDING_BACK)
    # These objectives stay, so that the two totals compare.
    if weighs_the_cloud(goal, state.dataset()) or goal.levels is not None:
        goal = replace(goal, serve="100%")
    return setup.asking(goal, "optimal")


def _as_kept(expanded: Result, proposed: Scenario) -> KeptAnswer:
    return KeptAnswer.of(replace(expanded, instance=proposed.instance, findings=()))


def _search_for_sites(scenario: Scenario, unserved: int) -> Job[Result]:
    session = st.session_state
    most = session["most_sites"] or (MOST_SITES if unserved > MOST_SITES else None)
    limit, changes = session["time_limit"], scenario.setup.changes
    # Sized just as a site that is added with no size of its own, which an accepted one is.
    usual = filled_in(scenario.original.resized(changes.scale), Site(0, 0))
    radius = min(each for each in (usual.radius_m, changes.max_link) if each is not None)
    return jobs.request(
        ("proposal", scenario.key, most, limit),
        lambda job: expand(
            scenario.instance, most, site_radius=radius, site_capacity=usual.capacity,
            site_price=usual.price, time_limit=limit, stop=job.stop,
        ),
        weight=len(scenario.instance.coverage),
        seconds=limit,
    )  # fmt: skip
