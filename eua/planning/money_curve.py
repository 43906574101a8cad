"""The most users that each amount of money can serve."""

import numpy as np
import pandas as pd

from eua.model.amounts import rounded_price
from eua.model.instance import Instance
from eua.model.results.result import Result
from eua.planning.shares import TimeShares, coarse_to_fine

_MONEY_STEPS = 24  # fewer than for servers, as each budget in money takes a full solve


def money_curve(instance: Instance, most: float | None, time: TimeShares) -> pd.DataFrame:
    """Return the curve from what is already paid up to `most`, or to the most users' price."""
    top = time.solve(instance, _MONEY_STEPS // 2, objective="cost", max_cost=most)
    most = top.cost if most is None else most
    budgets = amounts_below(instance, most or 0)
    found = {most or 0: top}
    with time.clock.until_ctrl_c():
        for done, budget in enumerate(coarse_to_fine(budgets)):
            if time.spent and done:
                break
            found[budget] = time.solve(instance, len(budgets) - done, max_cost=budget)
    return pd.DataFrame(_row(budget, found) for budget in sorted(found))


def amounts_below(instance: Instance, most: float, hours: float = 1) -> list[float]:
    """Return budgets from what is already paid up to `most`, which are round for so many hours."""
    least = instance.price_of(instance.is_required) or 0
    even = np.linspace(least, most, _MONEY_STEPS + 1)[1:-1]
    between = {rounded_price(float(f"{each * hours:.3g}") / hours) for each in even}
    return sorted(each for each in {least, *between} if least <= each < most)


def _row(budget: float, found: dict[float, Result]) -> dict[str, object]:
    """Return a budget's row, using the plans for less money and the bounds for more."""
    plans = [result for money, result in found.items() if money <= budget]
    best = max(plans, key=lambda each: (each.must_served, each.allocated, -(each.cost or 0)))
    own, must = found[budget], {}
    bound = min(result.allocated_bound or 0 for money, result in found.items() if money >= budget)
    if own.instance.has_must_serve:  # more money may then serve fewer in all
        bound = max(own.allocated_bound or 0, best.allocated)
        must = {"must_served": best.must_served, "must_served_bound": own.must_served_bound}
    return {
        "max_cost": budget,
        "allocated": best.allocated,
        "allocated_bound": bound,
        "hired": best.hired,
        "cost": best.cost,
        "optimal": own.optimal,
        **must,
    }
