"""The most users that each number of servers can serve."""

import threading

import numpy as np
import pandas as pd

from eua.model.instance import Instance
from eua.planning.shares import TimeShares
from eua.solvers.engine import DEFAULT_TIME_LIMIT

MOST_POINTS = 150


def budget_curve(
    instance: Instance,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    stop: threading.Event | None = None,
) -> pd.DataFrame:
    """One row a budget, from the required servers up to the fewest that serve the most users.

    The columns are `max_servers`, `allocated`, `allocated_bound`, `hired` and `optimal`. Longer
    curves are sampled at 150 even steps. The points share `time_limit`.
    """
    time = TimeShares(time_limit, stop)
    full = time.solve(instance, 4)
    budgets = np.unique(
        np.linspace(len(instance.required), full.hired, MOST_POINTS + 1).round().astype(int)
    ).tolist()
    rows = []
    best = (0, -len(instance.required))
    found = {full.hired: full}
    with time.until_ctrl_c():
        for done, budget in enumerate(budgets[:-1]):
            if time.spent and done:
                break
            found[budget] = time.solve(instance, len(budgets) - done, max_servers=budget)
    for budget, result in sorted(found.items()):
        # A plan within a smaller budget is within this one too.
        best = max(best, (result.allocated, -result.hired))
        rows.append((budget, best[0], result.allocated_bound, -best[1], result.optimal))
    columns = ["max_servers", "allocated", "allocated_bound", "hired", "optimal"]
    curve = pd.DataFrame(rows, columns=columns)
    curve["allocated_bound"] = curve["allocated_bound"][::-1].cummin()
    return curve
