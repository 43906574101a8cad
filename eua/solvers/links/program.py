"""The shortest links as an integer program: a variable for each server and each pair."""

import numpy as np

from eua.arrays import CLOUD, Floats, members
from eua.solvers import measures
from eua.solvers.highs.exact import Limit, Listener, NearObjective
from eua.solvers.highs.program import Program
from eua.solvers.links.assign import reassign, shortest_flow
from eua.solvers.search import Search


def prove(search: Search) -> None:
    """Among the plans that serve as many users, and move no more, as the best so far."""
    problem, pairs, program = search.problem, search.problem.pairs, Program()
    hired = program.add_variables(np.ones(problem.n_servers), integer=True)
    # With one workload, flows come out whole by themselves.
    whole = not problem.uniform or problem.previous is not None
    sent = program.add_variables(np.ones(len(pairs)), integer=whole)
    everyone = search.allocated == np.count_nonzero(pairs.per_user)
    least = everyone * (pairs.per_user > 0)
    program.add_rows(problem.n_users, (pairs.user, sent, 1), at_least=least, at_most=1)
    if not everyone:
        program.add_rows(1, (0, sent, 1), at_least=search.allocated)
    rows = np.arange(len(pairs))
    program.add_rows(len(rows), (rows, sent, 1), (rows, hired[pairs.server], -1), at_most=0)
    room = np.arange(problem.n_servers), hired, -problem.slots
    program.add_rows(problem.n_servers, (pairs.server, sent, 1), room, at_most=0)
    program.add_rows(1, (0, hired, 1), at_most=problem.max_cost or 0)
    if not problem.uniform:
        for server, own in enumerate(members(pairs.server, problem.n_servers)):
            search.clock.tick()
            for amounts, most in zip(
                problem.demand[pairs.user[own]].T, problem.capacity[server], strict=True
            ):
                program.add_limit(Limit(sent[own], amounts, int(most)), switch=hired[server])
    if problem.previous is not None:
        staying = sent[pairs.server == problem.previous[pairs.user]]
        program.add_rows(1, (0, staying, 1), at_least=len(staying) - search.moved)

    def offer(values: Floats) -> None:
        chosen = values[hired] > 0.5
        assignment, used = np.full(problem.n_users, CLOUD), values[sent] > 0.5
        assignment[pairs.user[used]] = pairs.server[used]
        if not whole and np.abs(values[sent] - used).max() > 1e-6:
            assignment = shortest_flow(problem, chosen, search.clock)
        search.offer(reassign(problem, problem.trimmed(assignment), chosen, search.clock))

    listener = Listener(
        offer,
        lambda bound: search.bound(measures.length, bound),
        lambda: search.met(measures.length),
    )
    objective = NearObjective(sent, problem.lengths)
    program.minimise(objective, search.clock, listener, below=search.values[measures.length])
