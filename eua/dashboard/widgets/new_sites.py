"""A proposal in words, on the map, and with its buttons."""

from dataclasses import replace

import streamlit as st

from eua.dashboard import text
from eua.dashboard.solving import jobs
from eua.dashboard.solving.answers import Answer
from eua.dashboard.solving.proposals import MOST_SITES, Proposal
from eua.dashboard.widgets import fields
from eua.dashboard.workbench import state
from eua.dashboard.workbench.parameters import number_parameter
from eua.model.results import site_words
from eua.model.results.findings import NewSites
from eua.model.results.result import Result
from eua.projects.goal import for_a_month
from eua.reports import narrative
from eua.reports.maps.view import View
from eua.words import count, money


def result_of(answer: Answer, found: NewSites | None) -> Result:
    """Return the proposed plan, with what is known of its new sites for the exports to tell."""
    if found is None or not found.sites:
        return answer.result
    return replace(answer.result, findings=(*answer.result.findings, found))


def view(answer: Answer, now: Answer) -> View:
    proposed = set(answer.scenario.site_ids) - set(now.scenario.site_ids)
    return View(ringed=proposed, ring_legend="Proposed site", colours_from=now.result)


def words(answer: Answer, found: NewSites | None, now: Answer) -> tuple[str, str]:
    """Return the headline and the line beneath it."""
    plan, line = answer.result, [_outcome(answer.result, now)]
    gain = plan.allocated - now.result.allocated
    has_only_new_sites = (answer.scenario.goal, answer.solver) == (now.scenario.goal, now.solver)
    if found is not None and has_only_new_sites:
        headline = site_words.gain(plan, found)
    else:
        takes = narrative.spending_difference(now.result, plan)
        headline = f"Serving {count(gain, 'more user')}: {takes}"
        headline = headline if gain > 0 else "No more users can be served"
        line += [] if found is None else [f"{site_words.gain(plan, found)}."]
    if found is not None and found.sites:
        line += site_words.enlargements(found), site_words.shared_positions(found)
    line.append(site_words.claim(found) if found and found.positions_tried else plan.explanation)
    return headline, " ".join(filter(None, line))


def _outcome(plan: Result, now: Answer) -> str:
    budget, words = now.scenario.goal.monthly_budget, narrative.outcome(plan)
    if plan.cost is not None:
        words += f" for {narrative.monthly_money(plan)} a month"
    if budget is not None and (over := round((for_a_month(plan.cost) or 0) - budget, 2)) > 0:
        words += f", {money(over, plan.instance.currency)} over your budget"
    return f"{words}."


def controls(proposal: Proposal, now: Answer) -> None:
    answer, found = proposal.answer, proposal.found
    has_sites = bool(found and found.sites)
    text.heading("What would serve them")
    if proposal.job is not None:
        jobs.watch(proposal.job, "Trying positions", "proposal")
    if answer is not None:
        answer.controls("proposed")
    with st.container(horizontal=True, gap="xsmall"):
        if answer is not None and answer.result.allocated > now.result.allocated:
            label = "Accept them" if has_sites else "Make this the plan"
            st.button(label, type="primary", on_click=proposal.accept)
        st.button("Dismiss", on_click=lambda: state.change(proposal=None))
    most = st.session_state["most_sites"]
    if has_sites or most:
        fields.typed(
            "New sites, at most", "most_sites", number_parameter(0, 1, MOST_SITES), most,
            placeholder="As many as it takes",
            help=f"The most users with this many sites. Here, {MOST_SITES} is the limit.",
        )  # fmt: skip
    text.muted(
        "Each site has the median radius, capacity and price." if has_sites else "",
        "Until you accept it, Save and the other pages keep your plan.",
    )
