"""Give the room on servers that are hired anyway to users who have none."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from eua.arrays import Mask
from eua.model.plan import Plan
from eua.solvers import measures, steps
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.flows import one_workload
from eua.solvers.heuristics import mcf
from eua.solvers.packing import mixed_workloads
from eua.solvers.problem import Problem
from eua.solvers.search import Search


def completed(problem: Problem, start: Plan) -> Plan:
    """Return `start`, with everyone else placed quickly in the room that it leaves."""
    users = np.flatnonzero(start.per_user(problem.n_users) < problem.counts)
    servers = np.arange(problem.n_servers)
    piece = replace(problem.among(users, servers, start), required=problem.hired_by(start))
    if not piece.reachable:
        return start
    rest = Search(piece, Clock())
    if problem.uniform:
        one_workload.most_users(rest)
    else:
        mcf.solve(rest)
    return start + rest.plan.renumbered(users, servers)


def fullest(problem: Problem, start: Plan, hired: Mask, clock: Clock) -> Plan:
    """Return the fullest plan that a short search finds here. Whoever stays in a re-plan, stays."""
    staying = problem.staying(start)
    everyone, servers = np.arange(problem.n_users), np.arange(problem.n_servers)
    search = Search(problem.on(hired).among(everyone, servers, staying), clock)
    search.offer(completed(search.problem, start - staying))
    if not search.problem.uniform:
        with suppress(OutOfTime):
            steps.run([search], mixed_workloads.QUICK_USER_STEPS, measures.unserved)
    elif not search.users_proven:
        one_workload.most_users(search)
    return staying + completed(search.problem, search.plan)
