"""The compact integer program: whole servers and patterns, with flows from merged users.

It states every variant of the problem, and proves one goal at a time. See docs/methods.md.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from eua.arrays import Floats, Ints, sum_by
from eua.model.pairs import Pairs
from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.flows.flow import Flow, Network
from eua.solvers.highs.program import Program
from eua.solvers.highs.statement import Limit, LinearObjective, Listener
from eua.solvers.packing.loads import Bins, Loads
from eua.solvers.problem import Problem
from eua.solvers.search import Search

HONOURS = frozenset({"mixed_workloads", "max_servers", "max_cost", "target", "previous"})
"""The features of a problem that the rows below state."""

FEW_SERVERS = 10  # in a user's range; with more, which of them are hired seldom matters to it
_POOLED_ROUNDS = 6  # of cutting off an answer that no flow can follow, before the full program
_NO_NODE_LIMIT = np.iinfo(np.int32).max  # HiGHS's default


def solve(search: Search) -> None:
    """Prove each goal in turn by the program alone, which is right for anything but slow."""
    most_users(search)
    fewest_moves(search)
    least_cost(search)


def most_users(search: Search) -> None:
    """Prove how many users can be served, by the program alone."""
    if not search.users_proven:
        Compact(search).most_users()


def fewest_moves(search: Search) -> None:
    """Prove how few users must move, by the program alone, once the most users are proven."""
    if search.users_proven and not search.met(measures.moved):
        Compact(search).fewest_moves()


def least_cost(search: Search) -> None:
    """Prove the least cost, by the program alone, once the most users are proven."""
    if search.users_proven and not search.met(measures.cost):
        Compact(search).least_cost()


class Compact:
    """One program, for one call of `most_users`, `fewest_moves`, `least_cost` or `dive`.

    With `pooled`, users who have many servers may go to any server that takes their workload.
    That is a far smaller relaxation: its bounds hold, and a flow tests its answers.
    """

    def __init__(self, search: Search, *, pooled: bool = False, nodes: int | None = None) -> None:
        self.search, problem = search, search.problem
        self._nodes = _NO_NODE_LIMIT if nodes is None else nodes
        self._rounds = _POOLED_ROUNDS if pooled else 1
        self._last_flow: Flow | None = None
        self._program = program = Program()
        self._bins = bins = Bins(problem)
        self._loads = loads = Loads(program, problem, bins, search.clock)
        previous = problem.previous
        self._network = Network.merged(bins.pairs, problem.counts, _labels(problem))
        search.clock.tick()
        modelled = self._network.pairs.where((loads.most_held > 0)[self._network.pairs.server])
        self._edges, self._size = self._pool(modelled) if pooled else (modelled, self._network.size)
        edges = self._edges
        # Flows come out whole by themselves, unless they must also keep users where they were.
        self._sent = program.add_variables(self._size[edges.user], integer=previous is not None)
        arrivals = (edges.server, self._sent, 1), (np.arange(edges.n_servers), loads.held, -1)
        program.add_rows(edges.n_servers, *arrivals, at_least=0, at_most=0)
        for budget in problem.budgets:
            program.add_limit(Limit(loads.hired, budget.weights, budget.most))

    def most_users(self) -> None:
        """Look for more users, and bound them."""
        search = self.search
        self._hire_all_or_link()
        self._serve(search.served)
        listener = Listener(
            self._offer, lambda bound: search.bound_users(-bound), lambda: search.users_proven
        )
        self._minimise(self._loads.held, -1, listener, lambda: -search.served)

    def fewest_moves(self) -> None:
        """Look for fewer moves, and bound them. The most users must be proven first."""
        search = self.search
        self._hire_all_or_link()
        staying, could_stay = self._hold_users()
        listener = Listener(
            self._offer,
            lambda bound: search.bound_moves(could_stay + bound),
            lambda: search.moved <= search.moved_bound,
        )
        self._minimise(staying, -1, listener, lambda: search.moved - could_stay)

    def least_cost(self) -> None:
        """Look for a lower cost, and bound it. In a re-plan the most users must be proven first."""
        search, listener = self.search, self._prepare_for_cost()
        self._minimise(self._loads.hired, search.problem.cost, listener, lambda: search.cost)

    def dive(self) -> None:
        """Bound the cost quickly, and with luck find a cheaper answer."""
        search, listener = self.search, self._prepare_for_cost()
        cost = search.problem.cost
        self._program.dive(
            LinearObjective(self._loads.hired, cost), search.clock, listener, below=search.cost
        )

    def _prepare_for_cost(self) -> Listener:
        search = self.search
        self._link_flows_to_hiring()
        staying, could_stay = self._hold_users()
        if could_stay:
            self._program.add_rows(1, (0, staying, 1), at_least=could_stay - search.moved)
        return Listener(self._offer, search.bound_cost, lambda: search.cost <= search.cost_bound)

    def _minimise(
        self, variables: Ints, weights: Ints | int, on: Listener, best: Callable[[], int]
    ) -> None:
        clock, nodes, on = self.search.clock, self._nodes, replace(on, best=best)
        for rounds_left in reversed(range(self._rounds)):
            self._last_flow = None
            self._program.minimise(
                LinearObjective(variables, weights), clock, on, below=best(), mip_max_nodes=nodes
            )
            if on.satisfied() or self._last_flow is None or not rounds_left:
                return
            self._cut_off(self._last_flow)

    def _cut_off(self, flow: Flow) -> None:
        """Add rows by which the bins out of the crowded users' reach fill only with the others."""
        workloads, kind = self.search.problem.kinds
        groups, pairs = flow.crowded()[0], self._network.pairs
        bins = pairs.where(groups[pairs.user]).per_server > 0
        others = sum_by(
            kind[self._network.example[~groups]], flow.network.size[~groups], len(workloads)
        )
        beyond = (self._bins.kind[~bins], self._loads.held[~bins], 1)
        self._program.add_rows(len(workloads), beyond, at_most=others)

    def _serve(self, least: int) -> None:
        """Serve at least this many. No group can lose more than the total that may be lost."""
        edges = self._edges
        size = self._size * (edges.per_user > 0)
        lowest = np.maximum(size - (size.sum() - least), 0)
        self._program.add_rows(
            len(size), (edges.user, self._sent, 1), at_least=lowest, at_most=size
        )
        self._program.add_rows(1, (0, self._loads.held, 1), at_least=least)

    def _hold_users(self) -> tuple[Ints, int]:
        """Serve as many as now. Return the flows that keep users in place, and how many could."""
        self._serve(self.search.least_served)
        previous = self.search.problem.previous
        if previous is None:
            return self._sent[:0], 0
        network, edges = self._network, self._edges
        were = Plan.gathered(network.group_of[previous.user], previous.server, previous.count)
        most = were.at(edges.user, self._bins.server[edges.server])
        staying, limited = self._sent[most > 0], most[most > 0] < self._size[edges.user[most > 0]]
        # Of those sent to a server, only as many as were there before count as staying.
        counted = self._program.add_variables(most[most > 0][limited], integer=True)
        rows = np.arange(len(counted))
        self._program.add_rows(
            len(rows), (rows, counted, 1), (rows, staying[limited], -1), at_most=0
        )
        staying[limited] = counted
        return staying, self.search.problem.could_stay

    def _hire_all_or_link(self) -> None:
        """Hire every server, as that costs no users, unless there is a budget."""
        if not self.search.problem.budgets:
            hired, most = self._loads.hired, self._loads.most_hired
            self._program.add_rows(len(hired), (np.arange(len(hired)), hired, 1), at_least=most)
        else:
            self._link_flows_to_hiring()

    def _link_flows_to_hiring(self) -> None:
        """Let a fraction of a server take only that fraction of a group, for a tighter bound."""
        edges, loads = self._edges, self._loads
        size, server = self._size[edges.user], self._bins.server[edges.server]
        has_few_servers = (edges.per_user <= FEW_SERVERS)[edges.user]
        binding = has_few_servers & (size < loads.most_held[edges.server])
        rows = np.arange(binding.sum())
        hiring = (rows, loads.hired[server[binding]], -size[binding])
        self._program.add_rows(len(rows), (rows, self._sent[binding], 1), hiring, at_most=0)

    def _pool(self, edges: Pairs) -> tuple[Pairs, Ints]:
        """Return the edges and sizes with one group for each workload's well-covered users."""
        workloads, kind = self.search.problem.kinds
        size, free = self._network.size, edges.per_user > FEW_SERVERS
        pool_size = sum_by(kind[self._network.example[free]], size[free], len(workloads))
        kept = edges.where(~free[edges.user])
        reached = np.unique(edges.server[free[edges.user]])
        reached = reached[np.argsort(self._bins.kind[reached], kind="stable")]
        group = np.concatenate([kept.user, len(size) + self._bins.kind[reached]])
        ends = np.concatenate([kept.server, reached])
        pairs = Pairs(group, ends, np.zeros(len(ends)), len(size) + len(workloads), edges.n_servers)
        return pairs, np.concatenate([size, pool_size])

    def _offer(self, values: Floats) -> None:
        problem = self.search.problem
        if problem.previous is None:
            self._last_flow = flow = self._network.flow(self._loads.slots(values))
        else:
            sent = np.rint(values[self._sent]).astype(np.int64)
            used = self._edges.where(sent > 0)
            flow = Flow(self._network, self._edges, used.user, used.server, sent[sent > 0])
        plan = flow.plan().renumbered(np.arange(problem.n_users), self._bins.server)
        self.search.offer(problem.trimmed(plan))


def _labels(problem: Problem) -> Ints | None:
    """Label the rows so that only those merge who are alike in all that the goals count."""
    labels = _previous_labels(problem)
    if problem.is_plain:
        return labels
    both = problem.labels if labels is None else labels * problem.n_users + problem.labels
    return np.unique(both, return_inverse=True)[1]


def _previous_labels(problem: Problem) -> Ints | None:
    """Label the rows so that two merge only if they were wholly on the same server, or on none."""
    if (previous := problem.previous) is None:
        return None
    label = np.zeros(problem.n_users, dtype=np.int64)
    was_all_served = previous.per_user(problem.n_users) == problem.counts
    is_whole_row = (previous.count == problem.counts[previous.user]) & was_all_served[previous.user]
    own_label = 1 + problem.n_servers + previous.user
    label[previous.user] = np.where(is_whole_row, 1 + previous.server, own_label)
    return label
