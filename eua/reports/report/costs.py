"""A plan's money by the month: its parts, what its prices rest on, and another plan's beside it."""

import numpy as np

from eua.model.costs import cloud_prices, machine_rents
from eua.model.levels import DEFAULT_LEVELS
from eua.model.results.cost_words import monthly_shares
from eua.model.results.plan_words import by_its_file
from eua.model.results.quality_words import OUR_LEVELS
from eua.model.results.result import Result
from eua.reports import narrative
from eua.reports.cover import Baseline
from eua.reports.prices import price_basis
from eua.scenarios.invented import has_invented
from eua.solvers import is_exact, label_of
from eua.words import HOURS_PER_MONTH, count, money


def monthly(hourly: float, result: Result) -> str:
    return money(round(HOURS_PER_MONTH * hourly, 2), result.instance.currency)


def _parts(result: Result) -> dict[str, float]:
    """Return the parts of the hourly cost, by name."""
    instance, found = result.instance, {}
    noun = "server" if result.catalogue is None else "site fee"
    if instance.price is not None:
        if paid := len(instance.required):
            found[f"{count(paid, noun)} already paid for"] = instance.price_of(instance.is_required)
        others = result.is_hired & ~instance.is_required
        found[count(int(others.sum()), f"more {noun}" if paid else noun)] = instance.price_of(
            others
        )
    if result.catalogue is not None and result.rented is not None:
        rent = float(machine_rents(result.catalogue, result.rented).sum())
        found[count(int(result.rented.sum()), "machine")] = rent
    if result.link_cost:
        found["Links"] = result.link_cost
    if result.total_cost is not None:
        in_the_cloud = int(result.unserved.sum()) - _unpriced(result)
        found[f"The cloud, for {count(in_the_cloud, 'user')}"] = result.cloud_cost
    return {name: amount or 0 for name, amount in found.items()}


def bill(result: Result) -> tuple[list[list[str]], int]:
    """Return rows for the cost's parts, their total and its yardsticks, and the total's place."""
    parts, others = _parts(result), {}
    shares = monthly_shares([*parts.values()], result.instance.currency)
    rows = [*map(list, zip(parts, shares, strict=True))]
    if len(rows) > 1:
        rows.append(["In all", narrative.monthly_money(result)])
    if result.cloud_only_cost is not None:
        others["The cloud alone would cost"] = result.cloud_only_cost
    elif result.allocated and result.total_cost is None:
        others["For each user served"] = (result.cost or 0) / result.allocated
    if result.max_cost is not None:
        others["The budget for rent"] = result.max_cost
    return rows + [[name, monthly(each, result)] for name, each in others.items()], len(rows) - 1


def assumptions(result: Result) -> list[str]:
    """Return what was assumed or invented, with whatever bears on the money first."""
    notes = sorted(result.instance.notes, key=lambda note: "price" not in note.lower())
    if has_invented(result.catalogue):
        notes.insert(0, "The machines and their prices are invented.")
    if result.levels == DEFAULT_LEVELS:
        notes.insert(0, OUR_LEVELS)
    if result.cost is None:
        return notes
    if left_out := _unpriced(result):
        notes.insert(0, f"No cost is counted for {count(left_out, 'unserved user')}.")
    return [*notes, f"A month is {HOURS_PER_MONTH} hours of this same demand."]


def _unpriced(result: Result) -> int:
    """Return how many are not served, and cost nothing in the total."""
    if result.total_cost is None:
        return int(result.unserved.sum())
    return int(result.unserved @ np.isinf(cloud_prices(result.instance, result.cloud_rate)))


def caveats(against: Baseline, result: Result) -> list[str]:
    """Say why the difference between two plans may not be what it seems."""
    other, words = against.result, []
    if unproven := [each for each in (other, result) if not each.optimal]:
        which = "That plan is not" if unproven[0] is other else "This plan is not"
        which = "Neither plan is" if len(unproven) > 1 else which
        again = " again since it was saved" if all(map(_was_proven, unproven)) else ""
        words.append(f"{which} proven optimal{again}, so the difference may be off.")
    if other.solver != result.solver and not all(map(is_exact, (other, result))):
        words.append(f"That plan is {label_of(other.solver)}'s.")
    if price_basis(other) != price_basis(result) and other.cost is not None:
        words.append(f"It is priced {price_basis(other) or 'as given'}.")
    return words


def _was_proven(result: Result) -> bool:
    return bool(by_its_file(result)) and all(each.met for each in result.standings)
