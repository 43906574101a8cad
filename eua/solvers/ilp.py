"""The paper's two integer programs, written in PuLP. This is the reference solver.

    stage 1: maximise sum x[i,j]        stage 2: minimise sum y[i], with sum x[i,j] at its maximum
    sum_j w[j,k] * x[i,j] <= C[i,k] * y[i]      for each server i and resource k
    sum_i x[i,j] <= 1                           for each user j

`x[i,j]` exists where server `i` covers user `j`. If that row has a count, it is a whole
number of people, and the count takes the place of 1. A budget is one more row, and a service target
ends stage 1 once it is reached.
"""

from collections.abc import Callable
from operator import mul
from typing import Any

import numpy as np
import pulp

from eua.arrays import Floats, Ints, members
from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.highs import exact
from eua.solvers.highs.from_pulp import PulpModel
from eua.solvers.highs.statement import Limit, LinearObjective, Listener
from eua.solvers.search import Search

Variables = dict[tuple[int, int], Any]


def solve(search: Search) -> None:
    """Prove the most users and then the least cost, or raise `OutOfTime`."""
    if search.proven:
        return
    program, x, y = _build(search)
    if not search.users_proven:
        stage = _IlpStage(search, program, x, y)
        stage.minimise(
            LinearObjective(stage.x, -1),
            lambda: -search.served,
            lambda bound: search.bound_users(-bound),
            measures.unserved,
        )
    if not search.proven:
        program += pulp.lpSum(x.values()) >= search.served
        stage = _IlpStage(search, program, x, y)
        price = LinearObjective(stage.y, search.problem.cost[list(y)])
        stage.minimise(price, lambda: search.cost, search.bound_cost, measures.cost)


def _build(search: Search) -> tuple[Any, Variables, dict[int, Any]]:
    """Return the program with no objective yet, and its variables `x` and `y`."""
    problem, pairs = search.problem, search.problem.pairs
    counts = problem.counts.tolist()
    program = pulp.LpProblem("edge_user_allocation", pulp.LpMinimize)
    x: Variables = {}
    y: dict[int, Any] = {}

    for i, own_pairs in enumerate(members(pairs.server, problem.n_servers)):
        search.clock.tick()
        users = pairs.user[own_pairs]
        if not len(users):
            continue
        y[i] = program.add_variable(f"y_{i}", cat=pulp.LpBinary)
        for j in users.tolist():
            x[i, j] = program.add_variable(f"x_{i}_{j}", 0, counts[j], pulp.LpInteger)
        counted = np.zeros(len(users), dtype=bool)
        for limit in _limits(search, i, users, users):
            w, capacity = limit.roughly()
            terms = zip(users.tolist(), w.tolist(), strict=True)
            program += pulp.lpSum(w_j * x[i, j] for j, w_j in terms) <= capacity * y[i]
            counted |= w > 0
        for j in users[~counted].tolist():  # no capacity row would hire a server for these
            program += x[i, j] <= counts[j] * y[i]

    for j in np.flatnonzero(pairs.per_user).tolist():
        search.clock.tick()
        program += pulp.lpSum(x[i, j] for i in pairs.servers_of(j).tolist()) <= counts[j]

    for budget in problem.budgets:
        weights, most = Limit(np.array(list(y)), budget.weights[list(y)], budget.most).roughly()
        if weights.any():
            program += pulp.lpSum(map(mul, weights.tolist(), y.values())) <= most
    return program, x, y


def _limits(search: Search, server: int, users: Ints, variables: Ints) -> list[Limit]:
    """Return one server's capacity in each resource, as limits on its users' variables."""
    amounts = zip(search.problem.demand[users].T, search.problem.capacity[server], strict=True)
    return [Limit(variables, demand, int(capacity)) for demand, capacity in amounts]


class _IlpStage:
    """The program as it stands, in HiGHS. `x` and `y` are the variables' columns there."""

    def __init__(self, search: Search, program: Any, x: Variables, y: dict[int, Any]) -> None:
        self._search, self._model = search, PulpModel(program, search.clock)
        self.x, self.y = self._model.columns(x.values()), self._model.columns(y.values())
        self._budgets = [
            Limit(self.y, budget.weights[list(y)], budget.most) for budget in search.problem.budgets
        ]
        self._server, self._user = np.array(list(x)).T

    def minimise(
        self,
        objective: LinearObjective,
        best: Callable[[], int],
        on_bound: Callable[[int], None],
        goal: measures.Measure,
    ) -> None:
        search = self._search
        limits = [
            limit
            for server, own in enumerate(members(self._server, search.problem.n_servers))
            for limit in _limits(search, server, self._user[own], self.x[own])
        ]
        limits += self._budgets
        listener = Listener(self._offer, on_bound, lambda: search.met(goal), best)
        exact.minimise(self._model.fresh, objective, limits, search.clock, listener, best())

    def _offer(self, values: Floats) -> None:
        plan = Plan(self._user, self._server, np.rint(values[self.x]).astype(np.int64))
        self._search.offer(self._search.problem.trimmed(plan))
