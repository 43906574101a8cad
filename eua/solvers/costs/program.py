"""The compact program with machines, links, the cloud, and users who are served first."""

from dataclasses import replace

import numpy as np

from eua.arrays import Floats, Ints
from eua.model.machines import machines_that_fit
from eua.solvers import measures
from eua.solvers.flows.flow import Flow
from eua.solvers.highs.statement import (
    FlowObjective,
    Limit,
    LinearObjective,
    Listener,
    NearObjective,
)
from eua.solvers.measures import Measure
from eua.solvers.money import MachineOffer
from eua.solvers.packing.compact import Compact
from eua.solvers.search import Search

_WHOLE = 1e-4  # a flow that is nearer than this to a whole number is that number


def prove(search: Search, goal: Measure) -> None:
    """Prove one goal by the program alone. That of a later goal holds only if the earlier do."""
    # Flows nearly always come out whole by themselves, and the program is far quicker so.
    for whole_flows in (False, True):
        if not search.met(goal):
            CostProgram(search, whole_flows=whole_flows).lower(goal)


class CostProgram(Compact):
    """Adds the people of each group who are `left` out, and the machines that each site rents."""

    def __init__(self, search: Search, *, whole_flows: bool) -> None:
        super().__init__(search)
        program, problem, groups = self._program, search.problem, np.arange(len(self._size))
        self._left = program.add_variables(self._size, integer=whole_flows)
        entries = (self._edges.user, self._sent, 1), (groups, self._left, 1)
        program.add_rows(len(groups), *entries, at_least=self._size, at_most=self._size)
        if whole_flows:
            program.make_integer(self._sent)
        self._machines: Ints = np.zeros((problem.n_servers, 0), dtype=np.int64)
        if problem.machines is not None:
            self._add_machines(problem.machines)
        self._objective = LinearObjective(self._left, 1)

    def lower(self, goal: Measure) -> None:
        """Look for less of a goal, and bound it, among the plans as good in the earlier ones."""
        search, example = self.search, self._network.example
        for rows, most in search.most_left_out(before=goal):
            self._program.add_rows(1, (0, self._left[rows[example]], 1), at_most=most)
        if goal is measures.moved:
            self.fewest_moves()
        elif goal is measures.cost:
            self._lower_the_cost()
        else:
            self._hire_all_or_link()
            self._serve_more(goal)

    def _serve_more(self, goal: Measure) -> None:
        search, problem = self.search, self.search.problem
        # Those beyond a target are left out too, but do not count as unserved.
        beyond = problem.n_people - problem.wanted if goal is measures.unserved else 0

        def on_bound(bound: int) -> None:
            if goal is measures.unserved:
                search.bound_users(problem.n_people - bound)
            else:
                search.bound(goal, bound)

        left = self._left[measures.rows_of(goal, problem)[self._network.example]]
        listener = Listener(
            self._offer, on_bound, lambda: search.met(goal), lambda: search.values[goal] + beyond
        )
        self._run(FlowObjective(left, 1), listener)

    def _lower_the_cost(self) -> None:
        search, prices, edges = self.search, self.search.problem.prices, self._edges
        listener = replace(
            self._prepare_for_cost(),
            on_bound=lambda bound: search.bound_cost(min(bound, search.cost)),
            best=lambda: search.cost,
        )
        terms = [
            (self._loads.hired, prices.fee),
            (self._machines.ravel(), np.tile(prices.machine, len(self._machines))),
        ]
        if search.problem.tariff is None:
            self._run(LinearObjective(*map(np.concatenate, zip(*terms, strict=True))), listener)
            return
        terms.append((self._left, prices.cloud[self._network.example]))
        if edges.cost is not None:
            terms.append((self._sent, edges.cost.astype(np.int64)))
        variables, weights = map(np.concatenate, zip(*terms, strict=True))
        exact = FlowObjective(variables, weights)
        self._run(NearObjective(variables, weights) if exact.long else exact, listener)

    def _run(self, objective: LinearObjective, listener: Listener) -> None:
        self._objective = objective
        self._program.minimise(objective, self.search.clock, listener, below=int(listener.best()))

    def _add_machines(self, offer: MachineOffer) -> None:
        """Let each site rent machines that fit in its room, and hold what its bins take."""
        program, problem, bins, loads = self._program, self.search.problem, self._bins, self._loads
        catalogue, sites = offer.catalogue, np.arange(problem.n_servers)
        room = catalogue.room * (loads.most_hired > 0)[:, None]
        size = catalogue.size
        most = np.column_stack([machines_that_fit(each, room) for each in size])
        machines = program.add_variables(most.ravel(), integer=True).reshape(most.shape)
        self._machines = machines
        demand = problem.kinds[0][bins.kind]
        holds_whole_people = (
            problem.uniform
            and size.shape[1] == 1
            and not (catalogue.usable % np.maximum(problem.demand[0], 1)).any()
        )
        if not holds_whole_people:
            program.make_integer(loads.held)
        for resource in range(size.shape[1]):
            held = bins.server, loads.held, demand[:, resource]
            usable = sites[:, None], machines, -catalogue.usable[:, resource]
            program.add_rows(len(sites), held, usable, at_most=0)
            installed = sites[:, None], machines, size[:, resource]
            program.add_rows(
                len(sites), installed, (sites, loads.hired, -room[:, resource]), at_most=0
            )
        if problem.max_cost is not None:
            variables = np.append(loads.hired, machines)
            rent = np.append(problem.cost, np.tile(offer.cost, len(sites)))
            program.add_limit(Limit(variables, rent, problem.max_cost))

    def _offer(self, values: Floats) -> None:
        sent = values[self._sent]
        if np.abs(sent - np.rint(sent)).max(initial=0) > _WHOLE:
            corner = self._program.corner(self._objective, values, self.search.clock)
            sent = sent if corner is None else corner[self._sent]
        whole = np.floor(sent + _WHOLE).astype(np.int64)
        used = self._edges.where(whole > 0)
        if (np.bincount(used.user, whole[whole > 0], len(self._size)) > self._size).any():
            return  # among vast numbers, HiGHS's tolerance may be whole people
        plan = Flow(self._network, self._edges, used.user, used.server, whole[whole > 0]).plan()
        problem = self.search.problem
        self.search.offer(
            problem.trimmed(plan.renumbered(np.arange(problem.n_users), self._bins.server))
        )
