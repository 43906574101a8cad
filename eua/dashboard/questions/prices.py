"""Servers cost different amounts."""

import streamlit as st

from eua.dashboard.parts import inspector, panels, text
from eua.dashboard.solving import Answer, Scenario
from eua.model.result import Result
from eua.reports import narrative
from eua.words import count, money


def show(scenario: Scenario) -> None:
    cheapest, fewest = Answer(scenario, "optimal", objective="cost"), Answer(scenario, "optimal")
    source = next((note for note in scenario.instance.notes if note.startswith("Prices")), "")
    headline = (
        "Working out both plans"
        if cheapest.empty or fewest.empty
        else _headline(cheapest.result, fewest.result)
    )
    panels.title(headline, source or "Prices are those in your sites file.")
    plans = (("Lowest price", "cheapest", cheapest), ("Fewest servers", "fewest", fewest))
    for column, (heading, place, answer) in zip(st.columns(2), plans, strict=True):
        with column:
            text.heading(heading)
            monthly = narrative.monthly_money(answer.result, 0)
            panels.plan_beside(answer, place, ("Cost a month", monthly, ""), height=460)
            inspector.show(answer.result, place)
    panels.downloads(cheapest.result, scenario.listed_settings())


def _headline(cheapest: Result, fewest: Result) -> str:
    saved = narrative.monthly_cost(fewest, 0) - narrative.monthly_cost(cheapest, 0)
    if cheapest.allocated != fewest.allocated:
        return "So far the plans serve different numbers of users, so their costs do not compare"
    if saved <= 0:
        so_far = "" if cheapest.optimal else " so far"
        return f"Hiring the fewest servers is also the cheapest plan{so_far}"
    extra = cheapest.hired - fewest.hired
    saving = f"Choosing by price saves {money(saved, cheapest.instance.currency)} a month"
    return f"{saving}, on {count(extra, 'more server')}" if extra > 0 else saving
