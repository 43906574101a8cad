"""The question "Prices differ": what does choosing servers by price save?"""

from dataclasses import replace

import numpy as np
import streamlit as st

from eua.dashboard import data, text
from eua.dashboard.solving import Answer, refuse_without_prices
from eua.dashboard.widgets import downloads, header, inspector, panels
from eua.dashboard.workbench.scenario import Scenario, held, scenario_for, with_prices
from eua.model.results.result import Result
from eua.reports import narrative
from eua.scenarios.dataset import gives
from eua.scenarios.generate import largest_remainder
from eua.words import count, money

_PRICE_STEPS = 50  # a generated price is whole fiftieths of the flat one, so sums are exact


def show(stated: Scenario) -> None:
    refuse_without_prices(stated.instance, {"objective": "cost"})
    scenario, aside = stated.setting_aside("month", "links")
    aside = aside and f"{aside} That would decide both plans."
    fewest = Answer(scenario.asking(replace(scenario.goal, objective="servers")), "optimal")
    by_price = scenario.asking(replace(scenario.goal, objective="cost"))
    own_prices, line = gives(data.current().sites, "price"), "Prices are those in your sites file."
    if not own_prices:
        line = (
            "These prices are generated: they vary with size and by chance, and the plan with "
            f"the fewest servers pays your {money(stated.setup.price)} an hour on average."
        )
        if fewest.running or fewest.empty:
            header.show("First finding the plan at one price", line, stated.original, aside=aside)
            fewest.controls("fewest")
            return
        by_price = _with_generated_prices(by_price, fewest.result)
    cheapest = Answer(by_price, "optimal")
    ready = not (cheapest.empty or fewest.empty)
    headline = _headline(cheapest.result, fewest.result) if ready else "Working out both plans"
    header.show(headline, line, stated.original, aside=aside)
    plans = (("Lowest price", "cheapest", cheapest), ("Fewest servers", "fewest", fewest))
    for column, (heading, place, answer) in zip(st.columns(2), plans, strict=True):
        with column:
            with st.container(horizontal=True, vertical_alignment="center", key=f"pair-{place}"):
                text.heading(heading)
                panels.figures_of(answer)
            panels.plan_beside(answer, place)
            if own_prices or answer is cheapest:
                inspector.show(answer.result, place)
    if own_prices and stated.goal != by_price.goal:
        panels.adopt_button(by_price.goal)
    downloads.of_result(cheapest.result, scenario.listed_settings())


def _with_generated_prices(scenario: Scenario, plan: Result) -> Scenario:
    """Return the scenario with prices at which the plan costs what it does on other pages."""

    def generate() -> Scenario:
        setup, hired = scenario.setup, plan.is_hired
        priced_setup = replace(setup, settings=replace(setup.settings, draw_prices=True))
        generated = np.asarray(scenario_for(priced_setup).instance.price)
        parts = np.round(_PRICE_STEPS * generated / (generated[hired].mean() if hired.any() else 1))
        parts[hired] = largest_remainder(_PRICE_STEPS * plan.hired, generated[hired])
        prices = np.round(parts * setup.price / _PRICE_STEPS, 12)
        notes = [note for note in scenario.instance.notes if not note.startswith("No prices")]
        notes.append(f"Prices were generated: about {money(setup.price)} an hour, more if larger.")
        instance = with_prices(scenario.instance, prices, tuple(notes))
        return replace(scenario, key=(scenario.key, plan), instance=instance)

    return held("prices", (scenario.key, scenario.goal, plan), generate, most=1)


def _headline(cheapest: Result, fewest: Result) -> str:
    saved = round(narrative.monthly_cost(fewest) - narrative.monthly_cost(cheapest), 2)
    if cheapest.allocated != fewest.allocated and (cheapest.serve is None or cheapest.shortfall):
        return "So far the plans serve different numbers of users, so their costs do not compare"
    if saved <= 0:
        so_far = "" if cheapest.optimal else " so far"
        return f"Hiring the fewest servers is also the cheapest plan{so_far}"
    extra = cheapest.hired - fewest.hired
    saving = f"Choosing by price saves {money(saved, cheapest.instance.currency)} a month"
    return f"{saving}, on {count(extra, 'more server')}" if extra > 0 else saving
