"""Explore's headline and the line beneath it."""

from eua.dashboard.solving.answers import Answer
from eua.dashboard.widgets import chips
from eua.dashboard.workbench.scenario import Scenario, scenario_for
from eua.model.results.plan_words import cost_of_serving_more, target
from eua.model.results.result import Result
from eua.reports import narrative
from eua.reports.tables import hired_ids
from eua.solvers import SOLVERS
from eua.words import count


def before_the_changes(scenario: Scenario, solver: str) -> Answer | None:
    setup = scenario.setup.asking(scenario.goal, solver)
    if setup.unchanged() == setup:
        return None
    unchanged = scenario_for(setup.unchanged())
    # Changes to servers that the scenario leaves out have changed nothing.
    return None if unchanged.key == scenario.key else Answer(unchanged)


def caveat(before: Answer) -> str:
    """Return a warning if a difference may come from an unfinished search, or else ""."""
    if before.result.optimal or not SOLVERS[before.solver].exact:
        return ""
    return "The plan before is not proven, so the difference may be off."


def words(
    scenario: Scenario, result: Result, before: Answer | None, rival: Answer | None
) -> tuple[str, str]:
    outcome = narrative.outcome(result)
    line = [
        target(result) if result.shortfall else "",
        result.explanation,
        cost_of_serving_more(result),
    ]
    if before is not None and not before.empty:
        changes = chips.of_changes(scenario.setup.changes, scenario.original)
        what = changes[0].words if len(changes) == 1 else f"With {count(len(changes), 'change')}"
        headline = f"{what}: {narrative.difference(before.result, result)}"
        line = [f"{outcome}.", _new_sites(scenario, result), *line, caveat(before)]
    elif scenario.goal.features:
        headline = narrative.outcome_for_goal(result)
    elif rival is not None and not rival.empty:
        headline = narrative.headline(result, rival.result)
    else:
        headline = outcome
    return headline, " ".join(filter(None, line))


def _new_sites(scenario: Scenario, result: Result) -> str:
    if not (added := scenario.site_ids):
        return ""
    hired = len(set(added) & hired_ids(result))
    if len(added) == 1:
        return f"The new site is {'hired' if hired else 'not hired'}."
    if hired == len(added):
        return "All the new sites are hired."
    return f"Of the {len(added):,} new sites, {hired:,} {'is' if hired == 1 else 'are'} hired."
