"""Explore's headline and the line beneath it."""

from collections.abc import Mapping

from eua.dashboard.solving.answers import Answer
from eua.dashboard.widgets import chips
from eua.dashboard.workbench.scenario import Scenario, scenario_for
from eua.model.results.plan_words import cost_of_serving_more, target
from eua.model.results.quality_words import about_the_servers
from eua.model.results.result import Result
from eua.reports import narrative
from eua.reports.tables import hired_ids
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
    if before.result.optimal or not before.about.exact:
        return ""
    return "The plan before is not proven, so the difference may be off."


def words(shown: Answer, before: Answer | None, answers: Mapping[str, Answer]) -> tuple[str, str]:
    """Return the headline and its line. `answers` are those of all solvers that were asked."""
    plans = {name: each.result for name, each in answers.items() if not each.empty}
    scenario, result = shown.scenario, shown.result
    rival = plans.get("greedy" if shown.about.exact else "optimal")
    is_changed, why = before is not None and not before.empty, ""
    if rival is not None and not is_changed:  # after a change, the line is about that
        have_all_ended = not any(each.running for each in answers.values())
        why = narrative.reason(result, rival)
        why = why or (narrative.tie(list(plans.values())) if have_all_ended else "")
    line = [
        target(result) if result.shortfall else "",
        why,
        result.explanation,
        about_the_servers(result),
        cost_of_serving_more(result),
    ]
    if before is not None and is_changed:
        headline = narrative.after_changes(before.result, result)
        line = [_against(scenario), _new_sites(scenario, result), *line, caveat(before)]
    elif scenario.goal.features:
        headline = narrative.outcome_for_goal(result)
    elif rival is not None:
        headline = narrative.headline(result, rival)
    else:
        headline = narrative.outcome(result)
    return headline, " ".join(filter(None, line))


def _against(scenario: Scenario) -> str:
    changes = chips.of_changes(scenario.setup.changes, scenario.original)
    if len(changes) != 1:
        return f"The difference comes from {count(len(changes), 'change')}."
    what = changes[0].words
    return f"The difference comes from one change: {what[0].lower()}{what[1:]}."


def _new_sites(scenario: Scenario, result: Result) -> str:
    if not (added := scenario.site_ids):
        return ""
    hired = len(set(added) & hired_ids(result))
    if len(added) == 1:
        return f"The new site is {'hired' if hired else 'not hired'}."
    if hired == len(added):
        return "All the new sites are hired."
    return f"Of the {len(added):,} new sites, {hired:,} {'is' if hired == 1 else 'are'} hired."
