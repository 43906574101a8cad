"""Where new sites would serve the cloud users. They are proposals until they are accepted."""

from dataclasses import dataclass

import streamlit as st

from eua.dashboard import jobs, state, text
from eua.dashboard.hosting.job import Job
from eua.dashboard.workbench import edits
from eua.dashboard.workbench.scenario import Scenario
from eua.dashboard.workbench.setup import GoalSettings
from eua.errors import InputError
from eua.model.instance import filled_in, refuse_with_links
from eua.model.instance.places import Site
from eua.model.results import site_words
from eua.model.results.findings import NewSites
from eua.model.results.result import Result
from eua.planning.expand import expand
from eua.reports import narrative
from eua.reports.maps.scene import View

MOST_SITES = 200  # as accepted sites have to fit in the address


@dataclass(frozen=True)
class Proposal:
    job: Job[Result]
    result: Result | None  # None while the search runs

    @property
    def found(self) -> NewSites | None:
        return self.result.finding(NewSites) if self.result else None


def offer(scenario: Scenario) -> None:
    """Show the button that asks for a proposal."""

    def ask() -> None:
        try:
            refuse_with_links(scenario.instance, "site")
        except InputError as error:
            st.session_state["refusal"] = f"No site can be proposed: {error}."
        else:
            st.session_state.update(proposal=scenario.key, most_sites=None, selected="")

    st.button("What would serve them?", type="primary", on_click=ask, width="stretch")


def asked_for(scenario: Scenario, unserved: int) -> Proposal | None:
    """Return the proposal that was asked for. It lapses as soon as the scenario changes."""
    session = st.session_state
    if session.get("proposal") != scenario.key:
        session["proposal"] = None
        return None
    most = session["most_sites"] or (MOST_SITES if unserved > MOST_SITES else None)
    limit, changes = session["time_limit"], scenario.setup.changes
    # Sized just as a site that is added with no size of its own, which an accepted one is.
    usual = filled_in(scenario.original.resized(changes.scale), Site(0, 0))
    radius = min(each for each in (usual.radius_m, changes.max_link) if each is not None)
    job = jobs.request(
        ("proposal", scenario.key, most, limit),
        lambda job: expand(
            scenario.instance, most, site_radius=radius, site_capacity=usual.capacity,
            site_price=usual.price, time_limit=limit, stop=job.stop,
        ),
        weight=len(scenario.instance.coverage),
        seconds=limit,
    )  # fmt: skip
    return Proposal(job, jobs.value(job))


def view(plan: Result, found: NewSites, now: Result) -> View:
    ids = plan.instance.server_ids
    proposed = set(ids[len(ids) - len(found.sites) :])
    return View(ringed=proposed, ring_legend="Proposed site", colours_from=now)


def words(plan: Result, found: NewSites) -> tuple[str, str]:
    """Return the headline and the line beneath it."""
    remarks = (
        site_words.enlargements(found),
        site_words.shared_positions(found),
        site_words.claim(found),
    )
    line = f"{narrative.outcome(plan)}.", *remarks
    return site_words.gain(plan, found), " ".join(filter(None, line))


def controls(proposal: Proposal, scenario: Scenario) -> None:
    session, found = st.session_state, proposal.found
    text.heading("New sites")
    jobs.watch(proposal.job, "Trying positions", "proposal")
    with st.container(horizontal=True, gap="xsmall"):
        if found and found.sites:
            places = [Site(each.latitude, each.longitude) for each in found.sites]
            st.button("Accept them", type="primary", on_click=edits.add_sites, args=(places,))
        st.button("Dismiss", on_click=lambda: session.update(proposal=None))
    st.number_input(
        "At most", 1, MOST_SITES, placeholder="As many as it takes",
        help=f"The most users with this many sites. Here, {MOST_SITES} is the limit.",
        **state.widget("most_sites"),
    )  # fmt: skip
    text.muted(
        "Each has the median radius, capacity and price.",
        ""
        if (scenario.goal, scenario.setup.solver) == (GoalSettings(), "optimal")
        else "This is for the best plan with no goal stated. Yours holds again once you accept.",
    )
