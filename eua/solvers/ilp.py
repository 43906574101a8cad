"""The paper's two integer programs, written in PuLP. This is the reference solver.

    stage 1: maximise sum x[i,j]        stage 2: minimise sum y[i], with sum x[i,j] at its maximum
    sum_j w[j,k] * x[i,j] <= C[i,k] * y[i]      for each server i and resource k
    sum_i x[i,j] <= 1                           for each user j

`x[i,j]` exists where server `i` covers user `j`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pulp

from eua.arrays import CLOUD, Floats, members
from eua.solvers.highs import runner
from eua.solvers.search import Search

Variables = dict[tuple[int, int], Any]
_LARGEST_COEFFICIENT = 10_000


def solve(search: Search) -> None:
    if search.proven:
        return
    program, x, y = _build(search)
    allocated = pulp.lpSum(x.values())

    program.setObjective(-allocated)
    program.solve(_Highs(search, x, y, lambda bound: search.bound_users(-bound)))

    cost = search.problem.cost.tolist()
    if search.users_proven and not search.proven:
        program += allocated >= search.allocated
        program.setObjective(pulp.lpSum(cost[i] * y[i] for i in y))
        program.solve(_Highs(search, x, y, search.bound_cost))


def _build(search: Search) -> tuple[Any, Variables, dict[int, Any]]:
    problem, pairs = search.problem, search.problem.pairs
    w, capacity = problem.demand.tolist(), problem.capacity.tolist()
    program = pulp.LpProblem("edge_user_allocation", pulp.LpMinimize)
    x: Variables = {}
    y: dict[int, Any] = {}

    for i, own_pairs in enumerate(members(pairs.server, problem.n_servers)):
        search.clock.tick()
        users = pairs.user[own_pairs].tolist()
        if not users:
            continue
        y[i] = program.add_variable(f"y_{i}", cat=pulp.LpBinary)
        for j in users:
            x[i, j] = program.add_variable(f"x_{i}_{j}", cat=pulp.LpBinary)
            if not any(w[j]):  # no capacity row would hire a server for this user
                program += x[i, j] <= y[i]
        for k, limit in enumerate(capacity[i]):
            unit = max(limit / _LARGEST_COEFFICIENT, 1)
            program += pulp.lpSum(w[j][k] / unit * x[i, j] for j in users) <= limit / unit * y[i]

    for j in np.flatnonzero(pairs.per_user).tolist():
        search.clock.tick()
        program += pulp.lpSum(x[i, j] for i in pairs.servers_of(j).tolist()) <= 1

    if problem.max_servers is not None:
        program += pulp.lpSum(y.values()) <= problem.max_servers
    return program, x, y


class _Highs(pulp.HiGHS):  # type: ignore[misc, unused-ignore]
    """Starts from the best answer so far, and reads answers and bounds from HiGHS itself.

    PuLP 3 ignores warm starts, and reports a time-out as optimal.
    """

    def __init__(
        self, search: Search, x: Variables, y: dict[int, Any], on_bound: Callable[[int], None]
    ) -> None:
        super().__init__(msg=False)
        self._search, self._x, self._y, self._on_bound = search, x, y, on_bound

    def buildSolverModel(self, lp: Any) -> None:
        build = super().buildSolverModel
        runner.await_call(lambda: build(lp), self._search.clock)

    def callSolver(self, lp: Any, **_: Any) -> None:
        search = self._search
        column = {variable.name: index for index, variable in enumerate(lp.variables())}
        x_columns = np.array([column[variable.name] for variable in self._x.values()])
        server, user = np.array(list(self._x)).T

        def offer(values: Floats) -> None:
            chosen = values[x_columns] > 0.5
            assignment = np.full(search.problem.n_users, CLOUD)
            assignment[user[chosen]] = server[chosen]
            if (search.problem.room_left(assignment) >= 0).all():
                search.offer(assignment)

        if search.allocated:
            start = np.zeros(len(column))
            start[x_columns] = search.assignment[user] == server
            start[[column[each.name] for each in self._y.values()]] = search.hired[list(self._y)]
            lp.solverModel.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        runner.run(lp.solverModel, search.clock, runner.Listener(offer, self._on_bound))
