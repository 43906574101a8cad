"""The most users that each amount of money can serve."""

import numpy as np
import pandas as pd

from eua.model.instance import Instance
from eua.model.results.result import Result
from eua.planning.shares import TimeShares, coarse_to_fine

_MONEY_STEPS = 24  # fewer than for servers, as each budget in money takes a full solve


def money_curve(instance: Instance, most: float | None, time: TimeShares) -> pd.DataFrame:
    """Return the curve from what is already paid up to `most`, or to the most users' price."""
    top = time.solve(instance, _MONEY_STEPS // 2, objective="cost", max_cost=most)
    least, most = instance.price_of(instance.is_required) or 0, top.cost if most is None else most
    between = {
        float(f"{each:.3g}") for each in np.linspace(least, most or 0, _MONEY_STEPS + 1)[1:-1]
    }
    budgets = sorted(each for each in {least, *between} if least <= each < (most or 0))
    found = {most or 0: top}
    with time.clock.until_ctrl_c():
        for done, budget in enumerate(coarse_to_fine(budgets)):
            if time.spent and done:
                break
            found[budget] = time.solve(instance, len(budgets) - done, max_cost=budget)
    return pd.DataFrame(_row(budget, found) for budget in sorted(found))


def _row(budget: float, found: dict[float, Result]) -> dict[str, object]:
    """Return a budget's row, using the plans for less money and the bounds for more."""
    plans = [result for money, result in found.items() if money <= budget]
    best = max(plans, key=lambda each: (each.allocated, -(each.cost or 0)))
    bounds = [result.allocated_bound or 0 for money, result in found.items() if money >= budget]
    return {
        "max_cost": budget,
        "allocated": best.allocated,
        "allocated_bound": min(bounds),
        "hired": best.hired,
        "cost": best.cost,
        "optimal": found[budget].optimal,
    }
