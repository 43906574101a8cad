"""The capacity half of the compact program: what each hired server can take of each workload."""

from dataclasses import dataclass, replace

import numpy as np

from eua.arrays import Floats, Ints, members, starts_of
from eua.model.amounts import copies_that_fit
from eua.solvers.clock import Clock
from eua.solvers.flows.flow import set_keys
from eua.solvers.highs.program import Program
from eua.solvers.highs.statement import Limit
from eua.solvers.packing.patterns import maximal_patterns
from eua.solvers.problem import Problem

# Patterns bound more tightly than a row for each resource, but their number soon explodes.
_PARTIAL_PATTERNS_PER_SERVER = 4000  # limits the time for listing them
_MOST_PARTIAL_PATTERNS = 300_000  # limits the memory for that, among many identical servers
_PATTERNS_PER_SERVER = 100  # limits the program, which has a variable for each


class Bins:
    """A bin is one server's place for one kind of workload. Bins are sorted by server."""

    def __init__(self, problem: Problem) -> None:
        workloads, kind = problem.kinds
        pairs = problem.pairs
        key = pairs.server.astype(np.int64) * len(workloads) + kind[pairs.user]
        keys, bin_of_pair = np.unique(key, return_inverse=True)
        self.server, self.kind = np.divmod(keys, len(workloads))
        self.pairs = replace(pairs, server=bin_of_pair, n_servers=len(keys))
        self.people = self.pairs.totals(problem.counts)
        self._starts = starts_of(self.server, problem.n_servers)

    def of(self, server: int) -> Ints:
        return np.arange(self._starts[server], self._starts[server + 1])


@dataclass(frozen=True)
class _Choice:
    """Variables that count how many of some identical servers are filled by each pattern."""

    servers: Ints
    patterns: Ints
    variables: Ints


class Loads:
    """Adds `hired` for each server and `held` for each bin, tied together by capacity.

    Where a server has few maximal patterns it picks one, which bounds tightly. Identical servers
    share their pattern counts, which removes their symmetry: the first stands for them all.
    Any other server gets one row for each resource.
    """

    def __init__(self, program: Program, problem: Problem, bins: Bins, clock: Clock) -> None:
        self.bins = bins
        self._choices: list[_Choice] = []
        self._counted: list[tuple[Ints, Ints]] = []
        self.most_hired = np.zeros(problem.n_servers, dtype=np.int64)
        self.most_held = np.zeros(len(bins.server), dtype=np.int64)
        workloads = problem.kinds[0]
        singles = []
        filled = []
        for servers in _identical_servers(problem):
            clock.tick()
            own, twins = bins.of(servers[0]), len(servers)
            available = bins.people[own]
            most = min(_PARTIAL_PATTERNS_PER_SERVER * twins, _MOST_PARTIAL_PATTERNS)
            patterns = maximal_patterns(
                workloads[bins.kind[own]], available, problem.capacity[servers[0]], most, clock.tick
            )
            if patterns is None or len(patterns) > _PATTERNS_PER_SERVER * twins**2:
                singles.extend(servers.tolist())
                self.most_hired[servers] = 1
            else:
                filled.append((servers, patterns))
                self.most_hired[servers[0]] = twins
                self.most_held[own] = patterns.max(axis=0)
        self.hired = program.add_variables(self.most_hired, integer=True)
        self.held = program.add_variables(bins.people, integer=False)
        for servers, patterns in filled:
            self._add_patterns(program, servers, patterns)
        for server in singles:
            clock.tick()
            self._add_resource_rows(program, problem, server)

    def slots(self, values: Floats) -> Ints:
        """Return the users that each bin may take in a solution of the program."""
        slots = np.zeros(len(self.most_held), dtype=np.int64)
        whole = np.rint(values).astype(np.int64)
        for choice in self._choices:
            used = np.repeat(choice.patterns, whole[choice.variables], axis=0)
            for server, pattern in zip(choice.servers, used, strict=False):
                slots[self.bins.of(server)] = pattern
        for own, counts in self._counted:
            slots[own] = whole[counts]
        return slots

    def _add_patterns(self, program: Program, servers: Ints, patterns: Ints) -> None:
        own, hired = self.bins.of(servers[0]), self.hired[servers[:1]]
        uses = hired
        if len(patterns) > 1:
            uses = program.add_variables(np.full(len(patterns), len(servers)), integer=True)
            program.add_rows(1, (0, uses, 1), (0, hired, -1), at_least=0, at_most=0)
        pattern, row = np.nonzero(patterns)
        room = (row, uses[pattern], -patterns[pattern, row])
        program.add_rows(len(own), (np.arange(len(own)), self.held[own], 1), room, at_most=0)
        self._choices.append(_Choice(servers, patterns, uses))

    def _add_resource_rows(self, program: Program, problem: Problem, server: int) -> None:
        own, hired = self.bins.of(server), self.hired[server]
        workloads, capacity = problem.kinds[0][self.bins.kind[own]], problem.capacity[server]
        copies = [copies_that_fit(workload, capacity[None, :])[0] for workload in workloads]
        self.most_held[own] = most = np.minimum(copies, self.bins.people[own])
        counts = self.held[own]
        program.make_integer(counts)
        for amounts, most_amount in zip(workloads.T, capacity.tolist(), strict=True):
            program.add_limit(Limit(counts, amounts, most_amount), switch=hired)
        rows = np.arange(len(own))
        program.add_rows(len(own), (rows, counts, 1), (rows, hired, -most), at_most=0)
        self._counted.append((own, counts))


def _identical_servers(problem: Problem) -> list[Ints]:
    """Return the classes of useful servers that have the same users, capacity and cost."""
    pairs = problem.pairs
    by_server = pairs.user[np.argsort(pairs.server, kind="stable")]
    covered = set_keys(by_server, starts_of(pairs.server, problem.n_servers))
    identity = np.zeros(problem.n_servers, dtype=np.int64)
    if problem.previous is not None or not problem.is_plain:  # it then matters who is on which
        identity = np.arange(problem.n_servers)
    traits = np.column_stack([covered, problem.capacity, problem.cost, problem.required, identity])
    classes, label = np.unique(traits, axis=0, return_inverse=True)
    return [each for each in members(label.ravel(), len(classes)) if pairs.per_server[each[0]]]
