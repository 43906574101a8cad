"""The shortest links as an integer program: a variable for each server and each pair."""

import numpy as np

from eua.arrays import Floats, members
from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.highs.program import Program
from eua.solvers.highs.statement import Limit, Listener, NearObjective
from eua.solvers.links.assign import reassign, transport
from eua.solvers.search import Search


def prove(search: Search) -> None:
    """Prove the shortest links of the plans that serve as many, and move no more, as the best."""
    problem, pairs, program = search.problem, search.problem.pairs, Program()
    hired = program.add_variables(np.ones(problem.n_servers), integer=True)
    # With one workload, flows come out whole by themselves.
    whole = not problem.uniform or problem.previous is not None
    sent = program.add_variables(most := problem.counts[pairs.user], integer=whole)
    everyone = search.served == problem.reachable
    least = problem.counts * (pairs.per_user > 0) if everyone else 0
    program.add_rows(problem.n_users, (pairs.user, sent, 1), at_least=least, at_most=problem.counts)
    if not everyone:
        program.add_rows(1, (0, sent, 1), at_least=search.served)
    rows = np.arange(len(pairs))
    program.add_rows(len(rows), (rows, sent, 1), (rows, hired[pairs.server], -most), at_most=0)
    room = np.arange(problem.n_servers), hired, -problem.slots
    program.add_rows(problem.n_servers, (pairs.server, sent, 1), room, at_most=0)
    for budget in problem.budgets:
        program.add_limit(Limit(hired, budget.weights, budget.most))
    if not problem.uniform:
        for server, own in enumerate(members(pairs.server, problem.n_servers)):
            search.clock.tick()
            for amounts, limit in zip(
                problem.demand[pairs.user[own]].T, problem.capacity[server], strict=True
            ):
                program.add_limit(Limit(sent[own], amounts, int(limit)), switch=hired[server])
    if problem.previous is not None:
        staying = program.add_variables(problem.previous.count, integer=False)
        rows, stayed_on = np.arange(len(staying)), sent[problem.places_of(problem.previous)]
        program.add_rows(len(rows), (rows, staying, 1), (rows, stayed_on, -1), at_most=0)
        program.add_rows(1, (0, staying, 1), at_least=problem.could_stay - search.moved)

    def offer(values: Floats) -> None:
        chosen = values[hired] > 0.5
        plan = Plan(pairs.user, pairs.server, np.rint(values[sent]).astype(np.int64))
        if not whole:
            open_pairs = pairs.where(chosen[pairs.server])
            limits = problem.counts, problem.slots, search.served
            plan = (
                transport(open_pairs, problem.whole_lengths(open_pairs), *limits, search.clock)
                or plan
            )
        plan = problem.trimmed(plan)
        search.offer(
            reassign(problem, plan, plan.per_server(len(chosen)) > 0, search.clock)
            if whole
            else plan
        )

    listener = Listener(
        offer,
        lambda bound: search.bound(measures.length, bound),
        lambda: search.met(measures.length),
        lambda: search.values[measures.length],
    )
    objective = NearObjective(sent, problem.lengths)
    program.minimise(objective, search.clock, listener, below=search.values[measures.length])
