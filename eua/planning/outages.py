"""How many users are lost if a hired server fails."""

import threading
from contextlib import suppress

import numpy as np
import pandas as pd

from eua.arrays import CLOUD, Ints, Mask, members, renumber
from eua.engine import DEFAULT_TIME_LIMIT
from eua.planning.shares import TimeShares
from eua.result import Result
from eua.solvers import optimal
from eua.solvers.flow import components
from eua.solvers.problem import Problem
from eua.solvers.search import Clock, OutOfTime, Search


def fragility(
    result: Result,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    stop: threading.Event | None = None,
) -> pd.DataFrame:
    """One row a hired server, most damaging failure first.

    `lost` is how many fewer users are served once everyone is re-allocated among the other hired
    servers; `lost_with_hiring` allows any server. Each is reached by a checked plan, and its
    `_bound` column is the least it could be. They are equal wherever `proven` is true.
    """
    instance, time = result.instance, TimeShares(time_limit, stop)
    problem = Problem.from_amounts(instance.coverage, instance.workload, instance.capacity)
    hired = result.users_per_server > 0
    failing = np.flatnonzero(hired)
    table = pd.DataFrame(
        {
            "server_id": [instance.server_ids[server] for server in failing.tolist()],
            "name": [instance.server_names[server] for server in failing.tolist()],
            "users": result.users_per_server[failing],
        }
    )
    for column, usable, later in (("lost", hired, 1), ("lost_with_hiring", np.ones_like(hired), 0)):
        losses = _losses(result, problem, failing, usable, time, later * len(failing))
        table[column], table[f"{column}_bound"] = losses.T
    # Hiring can only help, so each figure also limits the other.
    table["lost_with_hiring"] = table[["lost", "lost_with_hiring"]].min(axis=1)
    table["lost_bound"] = table[["lost_bound", "lost_with_hiring_bound"]].max(axis=1)
    table["proven"] = (table["lost"] == table["lost_bound"]) & (
        table["lost_with_hiring"] == table["lost_with_hiring_bound"]
    )
    order = ["lost", "lost_with_hiring", "users"]
    return table.sort_values(order, ascending=False, kind="stable", ignore_index=True)


def _losses(
    result: Result, problem: Problem, failing: Ints, usable: Mask, time: TimeShares, later: int
) -> Ints:
    """For each failing server: the loss reached, and the least possible."""
    count, user_label, server_label = components(problem.pairs.where(usable[problem.pairs.server]))
    users_in, servers_in = members(user_label, count), members(server_label, count)
    losses = np.column_stack([result.users_per_server[failing], np.zeros_like(failing)])
    if result.allocated != result.allocated_bound or result.max_servers is not None:
        # Then users anywhere may make up for the loss, so nothing can be left out.
        server_label = np.zeros_like(server_label)
        users_in, servers_in = [np.arange(problem.n_users)], [np.flatnonzero(usable)]
    for row, server in enumerate(failing):
        if time.spent:
            break
        users, servers = users_in[server_label[server]], servers_in[server_label[server]]
        servers = servers[servers != server]
        local = np.full(problem.n_servers, CLOUD)
        local[servers] = np.arange(len(servers))
        clock = Clock.after(time.share(len(failing) - row + later))
        clock.stop = time.stop
        search = Search(problem.among(users, servers), clock)
        search.offer(renumber(result.assignment[users], local))
        before = int((result.assignment[users] != CLOUD).sum())
        search.bound_users(before)  # serving more than before would still count as no loss
        with suppress(OutOfTime):
            optimal.most_users(search)
        assignment = result.assignment.copy()
        assignment[users] = renumber(search.assignment, servers)
        checked = Result(instance=result.instance, solver="optimal", assignment=assignment)
        losses[row] = max(result.allocated - checked.allocated, 0), before - search.allocated_bound
    return losses
