"""A block of steps as the solvers see it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from eua.arrays import Ints, Mask
from eua.model.plan import Plan, look_up
from eua.solvers.fleets.must_serve import part_of
from eua.solvers.problem import Problem


@dataclass(frozen=True, eq=False)
class BlockProblem:
    """One or more consecutive steps as one problem, whose rows and servers are in order of step."""

    problem: Problem
    n_steps: int
    person: Ints  # for each row, a number that follows its id from step to step
    site: Ints  # that each server is a copy of
    row_step: Ints  # counted from the block's first step
    server_step: Ints

    def at_prices(self, site_cost: Ints) -> BlockProblem:
        """Return the block with these costs of sites, as its own may be in another unit."""
        cost = site_cost[self.site]
        if np.array_equal(cost, self.problem.cost):
            return self
        return replace(self, problem=replace(self.problem, cost=cost))

    def renumbered(self, plan: Plan, source: BlockProblem) -> Plan:
        """Return another step's plan, for those of its people and sites that are here too."""
        if self.n_steps > 1 or source.n_steps > 1:
            return Plan.empty()
        rows = look_up(self.person, np.arange(len(self.person)), source.person, -1)
        servers = look_up(self.site, np.arange(len(self.site)), source.site, -1)
        return plan.renumbered(rows, servers)

    def carried(self, plan: Plan, source: BlockProblem) -> Plan:
        """Return as much of another step's plan as is feasible here."""
        return self.problem.trimmed(self.problem.in_range(self.renumbered(plan, source)))

    def same_sites(self, servers: Mask, source: BlockProblem) -> Mask:
        """Return True for each server here whose site is that of one of another step's servers."""
        return np.isin(self.site, source.site[servers], kind="table")

    def part(self, first: int, end: int) -> BlockProblem:
        """Return the block of the steps from `first` up to `end`."""
        if end - first == self.n_steps:
            return self
        rows = np.arange(*np.searchsorted(self.row_step, [first, end]))
        servers = np.arange(*np.searchsorted(self.server_step, [first, end]))
        return BlockProblem(
            part_of(self.problem, rows, servers),
            end - first,
            self.person[rows],
            self.site[servers],
            self.row_step[rows] - first,
            self.server_step[servers] - first,
        )
