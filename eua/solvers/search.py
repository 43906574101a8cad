"""The state of an anytime solve: the best answer so far, and the proven bounds."""

from __future__ import annotations

import copy

import numpy as np

from eua.arrays import Ints, Mask
from eua.errors import EuaError
from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.clock import Clock
from eua.solvers.measures import Measure
from eua.solvers.problem import Problem
from eua.solvers.signals import Signal


class SolverFailure(EuaError):
    """A method broke down, through no fault of the input."""


class Search:
    """Solvers offer answers and tighten bounds here; neither ever gets worse.

    `goals` are in order of priority. Each of `bounds` is on the value that the optimal plan has.
    The first goal need not be a head count: it might give some people more weight than others. So
    `served`, `least_served` and `most_served` count people on their own, up to any target.
    `changed` notifies its subscribers of each better answer or bound.
    """

    def __init__(
        self,
        problem: Problem,
        clock: Clock,
        seed: int = 0,
        goals: tuple[Measure, ...] | None = None,
    ) -> None:
        goals = goals or measures.goals_of(problem)
        self.problem, self.clock, self.seed, self.goals = problem, clock, seed, goals
        self.plan, self.hired = Plan.empty(), problem.required
        self.values = self._measure(self.plan, np.zeros(problem.n_servers, dtype=np.int64))
        self.bounds = dict.fromkeys(goals, 0)
        self.most_served = problem.wanted  # by any plan
        self.proof = ""  # why the cost bound holds, where a short argument exists
        self.changed = Signal()
        self.bound_users(problem.reachable)
        for goal in set(goals) & {measures.unserved_must, measures.unserved_cloudless}:
            out_of_reach = measures.rows_of(goal, problem) & (problem.pairs.per_user == 0)
            self.bound(goal, int(problem.counts @ out_of_reach))

    @property
    def served(self) -> int:
        """The people whom the best plan so far serves."""
        return min(self.plan.total, self.problem.wanted)

    @property
    def least_served(self) -> int:
        """The fewest people that the optimal plan can serve. Bounds on later goals rest on this."""
        return self.served if self._people_come_first else 0

    @property
    def moved(self) -> int:
        return self.values[measures.moved]

    @property
    def moved_bound(self) -> int:
        return self.bounds[measures.moved]

    @property
    def cost(self) -> int:
        return self.values[measures.cost]

    @property
    def cost_bound(self) -> int:
        return self.bounds[measures.cost]

    def met(self, goal: Measure) -> bool:
        """Return whether the best plan so far meets the bound on this goal."""
        return self.values[goal] <= self.bounds[goal]

    @property
    def users_proven(self) -> bool:
        """True if no plan serves more people."""
        return self.served >= self.most_served

    @property
    def proven(self) -> bool:
        """True if every goal meets its bound."""
        return all(map(self.met, self.goals))

    @property
    def finished(self) -> bool:
        """True if the search is proven, or whoever started it has found out enough."""
        return self.proven or self.clock.has_enough

    def offer(self, plan: Plan) -> bool:
        """Keep a feasible plan if it keeps the terms and beats the best so far. Say if it did."""
        problem, load = self.problem, plan.per_server(self.problem.n_servers)
        values, used = self._measure(plan, load), load > 0
        if list(values.values()) >= list(self.values.values()) or not problem.allows(used):
            return False
        if not problem.can_rent_for(plan, used):
            return False
        self.plan, self.values, self.hired = plan, values, used | problem.required
        self.changed.notify()
        return True

    def most_left_out(self, before: Measure = measures.cost) -> list[tuple[Mask, int]]:
        """Return sets of rows, each with the most of its people that the optimal plan leaves out.

        They come from the goals `before` this one, as far as the first that is not proven.
        """
        problem, limits = self.problem, []
        for goal in self.goals[: self.goals.index(before)]:
            if goal is measures.unserved and problem.wanted:
                limits.append((measures.rows_of(goal, problem), problem.n_people - self.served))
            elif goal in measures.HEAD_COUNTS and goal is not measures.unserved:
                limits.append((measures.rows_of(goal, problem), self.values[goal]))
            if not self.met(goal):
                break
        return limits

    def copy(self, clock: Clock) -> Search:
        """Return a search with the same answer and bounds, and no subscribers."""
        other = copy.copy(self)
        other.clock, other.bounds, other.changed = clock, dict(self.bounds), Signal()
        return other

    def follow(self, relaxed: Search) -> None:
        """From now on, take the answers of a search on a relaxed problem, and its valid bounds."""

        def pass_up() -> None:
            self.offer(relaxed.plan)
            self.bound_users(relaxed.most_served)
            if self.least_served >= relaxed.most_served:
                self.bound_cost(relaxed.cost_bound, relaxed.proof)

        relaxed.changed.subscribe(pass_up)
        pass_up()

    def bound(self, goal: Measure, least: int) -> None:
        """Record that the optimal plan has at least this much of a goal."""
        if least > self.bounds[goal]:
            self.bounds[goal] = least
            if goal is measures.unserved and self._people_come_first:
                self.most_served = self.problem.wanted - least
            self.changed.notify()

    def bound_users(self, most: int) -> None:
        """Record that no plan serves more people than this."""
        self.most_served = min(self.most_served, most)
        if measures.unserved in self.goals:
            self.bound(measures.unserved, self.problem.wanted - most)

    def bound_moves(self, fewest: int) -> None:
        self.bound(measures.moved, fewest)

    def bound_cost(self, least: int, proof: str = "") -> None:
        if least > self.cost_bound:
            self.proof = proof
            self.bound(measures.cost, least)

    @property
    def _people_come_first(self) -> bool:
        return self.goals[0] is measures.unserved

    def _measure(self, plan: Plan, load: Ints) -> dict[Measure, int]:
        return {goal: goal(self.problem, plan, load) for goal in self.goals}
