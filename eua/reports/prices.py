"""Prices that are not the user's own: assumed ones, and the words that own up to them."""

from dataclasses import replace

import numpy as np

from eua.model.instance import replaced
from eua.model.instance.generated import flat_price_note, generated_parts, has_a_flat_price
from eua.model.results.result import Result
from eua.reports import narrative
from eua.scenarios.invented import has_invented
from eua.words import money


def at_an_assumed_price(result: Result) -> Result:
    """Return the result, with the usual price for every server if nothing has a price."""
    if result.cost is not None:
        return result
    instance, price = result.instance, narrative.USUAL_PRICE
    notes = *instance.notes, flat_price_note(price)
    prices = np.full(instance.n_servers, price)
    return replace(
        result, instance=replaced(instance, instance.coverage, price=prices, notes=notes)
    )


def price_basis(result: Result) -> str:
    """Say what the prices rest on, in words that follow an amount, if they are not the user's."""
    instance = result.instance
    if "prices" in generated_parts(instance) or has_invented(result.catalogue):
        return "at invented prices"
    if has_a_flat_price(instance) and instance.price is not None and instance.n_servers:
        return f"at an assumed {money(float(np.median(instance.price)))} a server-hour"
    return ""
