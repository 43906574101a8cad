"""The state of an anytime solve: the clock, the best answer so far and the proven bounds."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from eua.arrays import CLOUD, Ints, Mask, users_per_server
from eua.solvers.problem import Problem


class OutOfTime(Exception):
    """Unwinds a solver. Nothing is lost, as its `Search` holds the best answer."""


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

    Each bound is on the value that the optimal allocation has.
    """

    def __init__(self, problem: Problem, clock: Clock, seed: int = 0) -> None:
        self.problem = problem
        self.clock = clock
        self.seed = seed
        self.assignment: Ints = np.full(problem.n_users, CLOUD)
        self.allocated, self.moved, self.cost = self._measure(self.assignment)
        self.allocated_bound = int(np.count_nonzero(problem.pairs.per_user))
        self.moved_bound = 0
        self.cost_bound = 0
        self.proof = ""  # why the cost bound holds, where a short argument exists
        self.on_change: Callable[[], None] = lambda: None

    @property
    def hired(self) -> Mask:
        return users_per_server(self.assignment, self.problem.n_servers) > 0

    @property
    def users_proven(self) -> bool:
        return self.allocated >= self.allocated_bound

    @property
    def proven(self) -> bool:
        return self.users_proven and self.moved <= self.moved_bound and self.cost <= self.cost_bound

    def offer(self, assignment: Ints) -> bool:
        """Keep a feasible assignment if it is within the budget and beats the best so far."""
        allocated, moved, cost = self._measure(assignment)
        if (-allocated, moved, cost) >= (-self.allocated, self.moved, self.cost):
            return False
        budget = self.problem.max_servers
        if budget is not None and len(np.unique(assignment[assignment != CLOUD])) > budget:
            return False
        self.assignment = assignment.copy()
        self.allocated, self.moved, self.cost = allocated, moved, cost
        self.on_change()
        return True

    def adopt(self, other: Search) -> None:
        """Follow a search on a relaxed problem: take its answers and the bounds that hold here."""

        def pass_up() -> None:
            self.offer(other.assignment)
            self.bound_users(other.allocated_bound)
            if self.allocated >= other.allocated_bound:
                self.bound_cost(other.cost_bound, other.proof)

        other.on_change = pass_up
        pass_up()

    def bound_users(self, most: int) -> None:
        if most < self.allocated_bound:
            self.allocated_bound = most
            self.on_change()

    def bound_moves(self, fewest: int) -> None:
        if fewest > self.moved_bound:
            self.moved_bound = fewest
            self.on_change()

    def bound_cost(self, least: int, proof: str = "") -> None:
        if least > self.cost_bound:
            self.cost_bound, self.proof = least, proof
            self.on_change()

    def _measure(self, assignment: Ints) -> tuple[int, int, int]:
        load = users_per_server(assignment, self.problem.n_servers)
        previous = self.problem.previous
        moved = 0 if previous is None else ((previous != CLOUD) & (previous != assignment)).sum()
        return int(load.sum()), int(moved), int(self.problem.cost[load > 0].sum())
