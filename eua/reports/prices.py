"""Prices that are not the user's own: assumed ones, and the words that own up to them."""

from dataclasses import replace

import numpy as np

from eua.model.instance import replaced
from eua.model.instance.generated import generated_parts
from eua.model.results.result import Result
from eua.reports import narrative
from eua.scenarios.invented import has_invented
from eua.words import money

_NO_PRICES = "No prices were given"  # as the note on any flat price opens


def at_an_assumed_price(result: Result) -> Result:
    """Return the result, with the usual price for every server if nothing has a price."""
    if result.cost is not None:
        return result
    instance, price = result.instance, narrative.USUAL_PRICE
    notes = *instance.notes, f"{_NO_PRICES}: each server costs {money(price)} an hour."
    prices = np.full(instance.n_servers, price)
    return replace(
        result, instance=replaced(instance, instance.coverage, price=prices, notes=notes)
    )


def price_basis(result: Result) -> str:
    """Say what the prices rest on, in words that follow an amount, if they are not the user's."""
    instance = result.instance
    if "prices" in generated_parts(instance) or has_invented(result.catalogue):
        return "at invented prices"
    is_flat = any(note.startswith(_NO_PRICES) for note in instance.notes)
    if is_flat and instance.price is not None and instance.n_servers:
        return f"at an assumed {money(float(np.median(instance.price)))} a server-hour"
    return ""
