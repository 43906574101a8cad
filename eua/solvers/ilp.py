"""The paper's two integer programs, written in PuLP. This is the reference solver.

    stage 1: maximise sum x[i,j]        stage 2: minimise sum y[i], with sum x[i,j] at its maximum
    sum_j w[j,k] * x[i,j] <= C[i,k] * y[i]      for each server i and resource k
    sum_i x[i,j] <= 1                           for each user j

`x[i,j]` exists where server `i` covers user `j`. If that row has a count, it is a whole
number of people, and the count takes the place of 1. A budget is one more row, and a service target
ends stage 1 once it is reached. Those who must be served, and those with no cloud cost, have stages
of their own before it. With machines, `m[i,t]` of each kind take the place of `C[i,k] * y[i]`, and
must fit in it. The total cost also has a price on each `x[i,j]`, and on the people `u[j]` left out.
With quality levels it is the textbook program: `x[i,j]` is the sum of a `z[i,j,l]` for each level.
"""

from collections.abc import Callable
from dataclasses import replace
from operator import mul
from typing import Any

import numpy as np
import pulp

from eua.arrays import Floats, Ints, members
from eua.model.amounts import copies_that_fit
from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.highs import exact
from eua.solvers.highs.from_pulp import PulpModel
from eua.solvers.highs.statement import Limit, LinearObjective, Listener, NearObjective
from eua.solvers.levels import LevelOffer
from eua.solvers.money import MachineOffer
from eua.solvers.problem import Problem
from eua.solvers.quality.program import quality_objective
from eua.solvers.search import Search

Variables = dict[tuple[int, int], Any]


def solve(search: Search) -> None:
    """Prove the most users and then the least cost, or raise `OutOfTime`."""
    if search.proven:
        return
    if not len(search.problem.pairs):  # there is only the plan that serves nobody
        search.bound_cost(search.cost)
        return
    program = _PapersProgram(search)
    for goal in search.goals:
        if not search.met(goal) and goal is not measures.servers:  # a tie-break, done after this
            program.lower(goal)


class _PapersProgram:
    """The program in PuLP, to which each stage adds what the earlier ones have settled."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self.program, self.x, self.y = _build(search)
        self.m: Variables = {}
        self.u: dict[int, Any] = {}
        self.z: list[Any] = []  # for each of `x` in turn, one for each level
        if search.problem.levels is not None:
            self._add_levels(search.problem.levels)
        if search.problem.machines is not None:
            self._add_machines(search.problem.machines)
        if search.problem.tariff is not None:
            self._add_those_left_out()

    def lower(self, goal: measures.Measure) -> None:
        search, problem = self._search, self._search.problem
        for rows, most in search.most_left_out(before=goal):
            served = pulp.lpSum(each for (_, j), each in self.x.items() if rows[j])
            if len(served):
                self.program += served >= int(problem.counts @ rows) - most
        stage = _IlpStage(search, self)
        if goal is measures.cost:
            stage.minimise(stage.cost(), lambda: search.cost, self._bound_cost, goal)
            return
        if goal is measures.lost_quality:
            top = measures.most_quality(problem)
            stage.minimise(
                stage.quality(),
                lambda: search.values[goal] - top,
                lambda bound: search.bound(goal, min(top + bound, search.values[goal])),
                goal,
            )
            return
        rows = measures.rows_of(goal, problem)
        people = problem.wanted if goal is measures.unserved else int(problem.counts @ rows)
        stage.minimise(
            LinearObjective(stage.x[rows[stage.user]], -1),
            lambda: search.values[goal] - people,
            lambda bound: (
                search.bound_users(-bound)
                if goal is measures.unserved
                else search.bound(goal, people + bound)
            ),
            goal,
        )

    def _bound_cost(self, bound: int) -> None:
        self._search.bound_cost(min(bound, self._search.cost))

    def _add_levels(self, levels: LevelOffer) -> None:
        problem = self._search.problem
        own: dict[int, list[Any]] = {i: [] for i in self.y}
        for (i, j), x_ij in self.x.items():
            self._search.clock.tick()
            most, names = int(problem.counts[j]), range(len(levels.score))
            z = [
                self.program.add_variable(f"z_{i}_{j}_{n}", 0, most, pulp.LpInteger) for n in names
            ]
            self.program += pulp.lpSum(z) == x_ij
            self.z += z
            own[i] += z
        for i, z in own.items():
            for limit in _level_limits(problem, i, np.arange(len(z))):
                w, capacity = limit.roughly()
                self.program += pulp.lpSum(map(mul, w.tolist(), z)) <= capacity * self.y[i]

    def _add_machines(self, offer: MachineOffer) -> None:
        problem, catalogue = self._search.problem, offer.catalogue
        users = members(problem.pairs.server, problem.n_servers)
        kinds = np.flatnonzero(catalogue.size.any(axis=1)).tolist()
        for i, y_i in self.y.items():
            own = problem.pairs.user[users[i]].tolist()
            for t in kinds:
                most = int(copies_that_fit(catalogue.size[t], catalogue.room[[i]])[0])
                self.m[i, t] = self.program.add_variable(f"m_{i}_{t}", 0, most, pulp.LpInteger)
            for k, room in enumerate(catalogue.room[i].tolist()):
                load = pulp.lpSum(int(problem.demand[j, k]) * self.x[i, j] for j in own)
                self.program += load <= self._of_machines(i, kinds, catalogue.usable[:, k])
                self.program += self._of_machines(i, kinds, catalogue.size[:, k]) <= room * y_i
        if problem.max_cost is not None:
            weights, most = self.rent(np.arange(len(self.y) + len(self.m))).roughly()
            paid = map(mul, weights.tolist(), [*self.y.values(), *self.m.values()])
            if weights.any():
                self.program += pulp.lpSum(paid) <= most

    def rent(self, variables: Ints) -> Limit:
        """Return the budget in money, as a limit on these columns for `y` and then for `m`."""
        problem = self._search.problem
        assert problem.machines is not None and problem.max_cost is not None
        machines = problem.machines.cost[[t for _, t in self.m]]
        return Limit(variables, np.append(problem.cost[list(self.y)], machines), problem.max_cost)

    def _of_machines(self, server: int, kinds: list[int], amounts: Ints) -> Any:
        return pulp.lpSum(int(amounts[t]) * self.m[server, t] for t in kinds)

    def _add_those_left_out(self) -> None:
        problem = self._search.problem
        for j, people in enumerate(problem.counts.tolist()):
            self.u[j] = self.program.add_variable(f"u_{j}", 0, people, pulp.LpInteger)
            served = pulp.lpSum(self.x[i, j] for i in problem.pairs.servers_of(j).tolist())
            self.program += served + self.u[j] == people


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


def _level_limits(problem: Problem, server: int, variables: Ints) -> list[Limit]:
    """Return the same as limits on its users' variables for each level."""
    assert problem.levels is not None
    amounts = zip(problem.levels.demand.T, problem.capacity[server], strict=True)
    return [Limit(variables, np.resize(w, len(variables)), int(room)) for w, room in amounts]


class _IlpStage:
    """The program as it stands, in HiGHS. `x` and `y` are the variables' columns there."""

    def __init__(self, search: Search, paper: _PapersProgram) -> None:
        self._search, self._paper = search, paper
        self._model = model = PulpModel(paper.program, search.clock)
        self.x, self.y = model.columns(paper.x.values()), model.columns(paper.y.values())
        self._z = model.columns(paper.z).reshape(len(self.x), -1)
        self._server, self.user = np.array(list(paper.x)).T
        self._budgets = [
            Limit(self.y, budget.weights[list(paper.y)], budget.most)
            for budget in search.problem.budgets
        ]
        if paper.m and search.problem.max_cost is not None:
            self._budgets.append(paper.rent(np.append(self.y, model.columns(paper.m.values()))))

    def cost(self) -> LinearObjective:
        """Return the last goal: the hired servers, and whatever else has a price."""
        problem, paper, prices = self._search.problem, self._paper, self._search.problem.prices
        terms = [(self.y, prices.fee[list(paper.y)])]
        if paper.m:
            terms.append(
                (self._model.columns(paper.m.values()), prices.machine[[t for _, t in paper.m]])
            )
        if paper.u:
            terms.append((self._model.columns(paper.u.values()), prices.cloud))
        if problem.pairs.cost is not None:
            links = problem.places_of(Plan(self.user, self._server, self.user))
            terms.append((self.x, problem.pairs.cost[links].astype(np.int64)))
        exact = LinearObjective(*map(np.concatenate, zip(*terms, strict=True)))
        is_near_enough = exact.long and problem.tariff is not None
        return NearObjective(exact.variables, exact.weights) if is_near_enough else exact

    def quality(self) -> LinearObjective:
        levels = self._search.problem.levels
        assert levels is not None
        return quality_objective(self._z.ravel(), np.tile(levels.score, len(self._z)))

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
            for limit in (
                _level_limits(search.problem, server, self._z[own].ravel())
                if self._z.size
                else _limits(search, server, self.user[own], self.x[own])
            )
        ]
        limits += self._budgets
        listener = Listener(self._offer, on_bound, lambda: search.met(goal), best)
        exact.minimise(self._model.fresh, objective, limits, search.clock, listener, best())

    def _offer(self, values: Floats) -> None:
        plan = Plan(self.user, self._server, np.rint(values[self.x]).astype(np.int64))
        problem = self._search.problem
        if problem.levels is None:
            self._search.offer(problem.trimmed(plan))
            return
        plan = replace(plan, per_level=np.rint(values[self._z]).astype(np.int64))
        if problem.levels.fit(plan.mixes(problem.n_servers, self._z.shape[1]), problem.capacity):
            self._search.offer(plan.where(plan.count > 0))
