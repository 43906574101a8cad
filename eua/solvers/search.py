"""The state of an anytime solve: the clock, the best answer so far and the proven bounds."""

from __future__ import annotations

import copy
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from eua.arrays import Ints
from eua.errors import EuaError
from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.measures import Measure
from eua.solvers.problem import Problem


class OutOfTime(Exception):
    """Unwinds a solver. Nothing is lost, as its `Search` holds the best answer."""


class SolverFailure(EuaError):
    """A method broke down, through no fault of the input."""


@dataclass
class Clock:
    deadline: float = math.inf
    stop: threading.Event = field(default_factory=threading.Event)
    on_tick: Callable[[], None] = lambda: None

    @classmethod
    def after(cls, seconds: float | None, stop: threading.Event | None = None) -> Clock:
        deadline = math.inf if seconds is None else time.perf_counter() + seconds
        return cls(deadline, stop or threading.Event())

    @property
    def remaining(self) -> float:
        return 0.0 if self.stop.is_set() else max(self.deadline - time.perf_counter(), 0.0)

    def tick(self) -> None:
        """Called often by solvers: lets progress be reported, and ends the solve on time."""
        self.on_tick()
        if not self.remaining:
            raise OutOfTime


class Search:
    """Solvers offer answers and tighten bounds here; neither ever gets worse.

    `goals` are in order of priority. Each bound is on the value that the optimal allocation has.
    """

    def __init__(
        self,
        problem: Problem,
        clock: Clock,
        seed: int = 0,
        goals: tuple[Measure, ...] = measures.USUAL,
    ) -> None:
        self.problem = problem
        self.clock = clock
        self.seed = seed
        self.plan, self.hired = Plan.empty(), problem.required
        self.bounds = dict.fromkeys(goals, 0)
        self.bounds[measures.unserved] = max(problem.wanted - problem.reachable, 0)
        self.values = self._measure(self.plan, np.zeros(problem.n_servers, dtype=np.int64))
        self.proof = ""  # why the cost bound holds, where a short argument exists
        self.on_change: Callable[[], object] = lambda: None

    @property
    def allocated(self) -> int:
        """Like its bound, it counts nobody beyond a target."""
        return self.problem.wanted - self.values[measures.unserved]

    @property
    def allocated_bound(self) -> int:
        return self.problem.wanted - self.bounds[measures.unserved]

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
        return self.values[goal] <= self.bounds[goal]

    @property
    def users_proven(self) -> bool:
        return self.met(measures.unserved)

    @property
    def proven(self) -> bool:
        return all(map(self.met, self.values))

    def offer(self, plan: Plan) -> bool:
        """Keep a feasible plan if it is within the budget and beats the best so far."""
        problem, load = self.problem, plan.per_server(self.problem.n_servers)
        values, used = self._measure(plan, load), load > 0
        if list(values.values()) >= list(self.values.values()):
            return False
        if not all(budget.allows(used) for budget in problem.budgets):
            return False
        self.plan, self.values, self.hired = plan, values, used | problem.required
        self.on_change()
        return True

    def copy(self, clock: Clock) -> Search:
        """With the same answer and bounds, and no link to this one."""
        other = copy.copy(self)
        other.clock, other.bounds, other.on_change = clock, dict(self.bounds), lambda: None
        return other

    def adopt(self, other: Search) -> None:
        """Follow a search on a relaxed problem: take its answers and the bounds that hold here."""

        def pass_up() -> None:
            self.offer(other.plan)
            self.bound_users(other.allocated_bound)
            if self.allocated >= other.allocated_bound:
                self.bound_cost(other.cost_bound, other.proof)

        other.on_change = pass_up
        pass_up()

    def bound(self, goal: Measure, least: int) -> None:
        if least > self.bounds[goal]:
            self.bounds[goal] = least
            self.on_change()

    def bound_users(self, most: int) -> None:
        self.bound(measures.unserved, self.problem.wanted - most)

    def bound_moves(self, fewest: int) -> None:
        self.bound(measures.moved, fewest)

    def bound_cost(self, least: int, proof: str = "") -> None:
        if least > self.cost_bound:
            self.proof = proof
            self.bound(measures.cost, least)

    def _measure(self, plan: Plan, load: Ints) -> dict[Measure, int]:
        return {goal: goal(self.problem, plan, load) for goal in self.bounds}
