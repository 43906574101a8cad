"""The integer program for levels: each server picks a mix, and merged users flow to fill it.

A server picks one row of its table. One that has no table has a count of people for each level.
"""

from collections.abc import Callable

import numpy as np

from eua.arrays import Floats, Ints, members, sum_by
from eua.model.amounts import copies_that_fit
from eua.solvers import measures
from eua.solvers.flows.flow import Network
from eua.solvers.flows.priority import served_first
from eua.solvers.highs.program import Program
from eua.solvers.highs.statement import Limit, LinearObjective, Listener, NearObjective
from eua.solvers.measures import Measure
from eua.solvers.packing.compact import FEW_SERVERS
from eua.solvers.quality.mixes import dealt, tables_of
from eua.solvers.search import Search


def quality_objective(variables: Ints, scores: Ints) -> LinearObjective:
    """Return minus the total score. Scores of many digits are proven only to a millionth."""
    exact = LinearObjective(variables, -scores)
    return NearObjective(variables, -scores) if exact.long else exact


def offer_filled(search: Search, mixes: Ints, tables: list[Ints | None]) -> None:
    """Offer the plan that fills these mixes as far as it can, with the best mix for who comes."""
    problem, mixes = search.problem, mixes.copy()
    plan = served_first(problem, mixes.sum(axis=1))
    for server, people in enumerate(plan.per_server(problem.n_servers).tolist()):
        if (table := tables[server]) is not None:
            mixes[server] = table[people]
    search.offer(dealt(problem, plan, mixes))


class LevelProgram:
    """The program for one goal, which keeps what the search has reached in the goals before it."""

    def __init__(self, search: Search, goal: Measure) -> None:
        problem, self._search, self._goal = search.problem, search, goal
        assert problem.levels is not None
        self._levels, self._tables = problem.levels, tables_of(problem)
        self._program = program = Program()
        self._hired = program.add_variables(np.ones(problem.n_servers), integer=True)
        self._server, self._mix, most = self._choices()
        self._picked = program.add_variables(most, integer=True)
        self._scores, self._people = self._mix @ self._levels.score, self._mix.sum(axis=1)
        self._network = Network.merged(problem.pairs, problem.counts, problem.rank)
        self._sent = program.add_variables(
            self._network.size[self._network.pairs.user], integer=False
        )
        self._keep_within_servers()
        self._fill_the_mixes()
        self._keep_earlier_goals()
        for budget in problem.budgets:
            program.add_limit(Limit(self._hired, budget.weights, budget.most))
        if goal is measures.servers:
            self._keep_the_quality()
            self._link_flows_to_hiring()

    def relax(self) -> None:
        """Bound the goal with fractions allowed, and offer that answer rounded."""
        objective, offset = self._objective()
        if self._search.met(self._goal):
            return
        if relaxed := self._program.relax(objective, self._search.clock):
            self._bounding(offset)(relaxed[0])
            self._offer_rounded(relaxed[1])

    def prove(self) -> None:
        """Improve the goal and its bound until they meet."""
        search, goal, (objective, offset) = self._search, self._goal, self._objective()

        def best() -> int:
            return search.values[goal] - offset

        listener = Listener(self._offer, self._bounding(offset), lambda: search.met(goal), best)
        self._program.minimise(objective, search.clock, listener, below=best())

    def _choices(self) -> tuple[Ints, Ints, Ints]:
        """Return each variable's server, the mix that it stands for, and its largest value."""
        problem, levels = self._search.problem, self._levels
        heads_count = problem.wanted > 0 or problem.must is not None
        mixes, most = [], []
        for server, table in enumerate(self._tables):
            if table is None:
                room = problem.capacity[[server]]
                fitting = [copies_that_fit(each, room)[0] for each in levels.demand]
                mixes.append(np.eye(len(fitting), dtype=np.int64))
                most.append(np.minimum(fitting, problem.slots[server]))
            else:  # unless heads count, more people are of use only for a higher score
                scores = table @ levels.score
                is_higher = scores[1:] > np.maximum.accumulate(scores)[:-1]
                mixes.append(table[1:][is_higher | heads_count])
                most.append(np.ones(len(mixes[-1])))
        servers = np.repeat(np.arange(problem.n_servers), list(map(len, mixes)))
        return servers, np.concatenate(mixes), np.concatenate(most)

    def _keep_within_servers(self) -> None:
        problem, program = self._search.problem, self._program
        has_table = np.array([each is not None for each in self._tables])
        from_table = has_table[self._server]
        picks = self._server[from_table], self._picked[from_table], 1
        every = np.arange(problem.n_servers)
        program.add_rows(problem.n_servers, picks, (every, self._hired, -1), at_most=0)
        own = members(self._server, problem.n_servers)
        for server in np.flatnonzero(~has_table).tolist():
            counts, hired = self._picked[own[server]], int(self._hired[server])
            program.add_rows(1, (0, counts, 1), (0, hired, -problem.slots[server]), at_most=0)
            for demand, room in zip(self._levels.demand.T, problem.capacity[server], strict=True):
                program.add_limit(Limit(counts, demand, int(room)), switch=hired)

    def _fill_the_mixes(self) -> None:
        edges, size = self._network.pairs, self._network.size
        self._program.add_rows(len(size), (edges.user, self._sent, 1), at_most=size)
        arrivals = (edges.server, self._sent, 1), (self._server, self._picked, -self._people)
        self._program.add_rows(edges.n_servers, *arrivals, at_least=0, at_most=0)

    def _keep_earlier_goals(self) -> None:
        search, problem = self._search, self._search.problem
        for rows, most in search.most_left_out(before=self._goal):
            least = int(problem.counts @ rows) - most
            self._program.add_rows(1, (0, self._sent_from(rows), 1), at_least=least)

    def _keep_the_quality(self) -> None:
        """Hold the total. A plan that slips through by rounding is refused by the search."""
        total, top = self._levels.total(self._search.plan), self._levels.top_score or 1
        objective = quality_objective(self._picked, self._scores)
        is_needed = self._program.narrow(objective, -total, self._search.clock)[self._hired] > 0
        self._bounding(0)(int(np.count_nonzero(is_needed & ~self._search.problem.required)))
        self._program.add_rows(
            1, (0, self._picked, self._scores / top), at_least=(total - 0.5) / top
        )

    def _link_flows_to_hiring(self) -> None:
        """Let a fraction of a server take only that fraction of a group, for a tighter bound."""
        edges, size = self._network.pairs, self._network.size
        linked = np.flatnonzero((edges.per_user <= FEW_SERVERS)[edges.user])
        rows = np.arange(len(linked))
        hiring = rows, self._hired[edges.server[linked]], -size[edges.user[linked]]
        self._program.add_rows(len(rows), (rows, self._sent[linked], 1), hiring, at_most=0)

    def _sent_from(self, rows: Ints) -> Ints:
        network = self._network
        sent: Ints = self._sent[rows[network.example][network.pairs.user]]
        return sent

    def _objective(self) -> tuple[LinearObjective, int]:
        """Return what to minimise, and what to add to that for the value of the goal."""
        problem, goal = self._search.problem, self._goal
        if goal is measures.lost_quality:
            return quality_objective(self._picked, self._scores), measures.most_quality(problem)
        if goal is measures.servers:
            return LinearObjective(self._hired, 1 * ~problem.required), 0
        if goal is measures.unserved:
            return LinearObjective(self._picked, -self._people), problem.wanted
        rows = measures.rows_of(goal, problem)
        return LinearObjective(self._sent_from(rows), -1), int(problem.counts @ rows)

    def _bounding(self, offset: int) -> Callable[[int], None]:
        search, goal = self._search, self._goal
        return lambda bound: search.bound(goal, min(offset + bound, search.values[goal]))

    def _mixes(self, picked: Floats) -> Ints:
        chosen = self._mix * picked.astype(np.int64)[:, None]
        return sum_by(self._server, chosen, len(self._tables))

    def _offer(self, values: Floats) -> None:
        self._offer_if_it_fits(self._mixes(np.rint(values[self._picked])))

    def _offer_rounded(self, values: Floats) -> None:
        picked = values[self._picked]
        mixes = self._mixes(np.floor(picked + 1e-6))
        people = np.bincount(self._server, picked * self._people, len(self._tables))
        for server, table in enumerate(self._tables):
            if table is not None:
                mixes[server] = table[min(round(people[server]), len(table) - 1)]
        self._offer_if_it_fits(mixes)

    def _offer_if_it_fits(self, mixes: Ints) -> None:
        if self._levels.fit(mixes, self._search.problem.capacity):
            offer_filled(self._search, mixes, self._tables)
