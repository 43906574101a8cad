"""Within each step's servers, keep users where they are. See docs/methods.md."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from eua.arrays import Floats, Ints, Mask
from eua.model.plan import Plan, look_up, pair_keys
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.fleets.situations import eject
from eua.solvers.links.assign import reassign
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.variants.fill import completed

_LONGEST_STAY = 24  # steps; looking further ahead changes little
_FOR_MOVING = 3 * _LONGEST_STAY


class Trace:
    """`persons[t]` numbers the rows of `problems[t]`, alike at every step."""

    def __init__(self, problems: Sequence[Problem], persons: Sequence[Ints]) -> None:
        self._problems, self._persons = problems, persons
        self._stays: list[Ints] = []  # for each pair, the steps for which it lasts from here on
        keys, stays = np.zeros((2, 0), dtype=np.int64)
        for problem, person in zip(problems[::-1], persons[::-1], strict=True):
            later, keys = keys, pair_keys(person[problem.pairs.user], problem.pairs.server)
            stays = np.minimum(1 + look_up(later, stays, keys, 0), _LONGEST_STAY).astype(np.int8)
            self._stays.append(stays)
        self._stays.reverse()

    def turnover(self) -> Floats:
        """For each server, the share of those in its range who have left it a step later."""
        inside, leaving = np.ones((2, self._problems[0].n_servers))
        for problem, stays in zip(self._problems[:-1], self._stays, strict=False):
            inside += problem.pairs.per_server
            leaving += np.bincount(problem.pairs.server[stays == 1], minlength=len(inside))
        return leaving / inside

    def steady(self, plans: Sequence[Plan], hired: Sequence[Mask], clock: Clock) -> list[Plan]:
        """Plans that serve as many as these. Once time is out, the rest are left as they are."""
        steady: list[Plan] = []
        for step, (plan, servers) in enumerate(zip(plans, hired, strict=True)):
            if clock.remaining:
                before = self._renumbered(steady[-1], step - 1, step) if steady else Plan.empty()
                plan = self._from(before, step, plan, servers, clock)
            steady.append(plan)
        return steady

    def handovers(self, plans: Sequence[Plan]) -> int:
        """Users who are served at two consecutive steps by different servers."""
        total = 0
        for step in range(1, len(plans)):
            before, now = self._renumbered(plans[step - 1], step - 1, step), plans[step]
            server = now.assignment(len(self._persons[step]))[before.user]
            total += int(((server >= 0) & (server != before.server)).sum())
        return total

    def carried(self, plan: Plan, source: int, step: int) -> Plan:
        """As much of the `source` step's plan as is feasible at this one."""
        problem = self._problems[step]
        return problem.trimmed(problem.in_range(self._renumbered(plan, source, step)))

    def _renumbered(self, plan: Plan, source: int, step: int) -> Plan:
        persons = self._persons[step]
        rows = look_up(persons, np.arange(len(persons)), self._persons[source], -1)
        return plan.renumbered(rows, np.arange(self._problems[0].n_servers))

    def _from(self, before: Plan, step: int, enough: Plan, hired: Mask, clock: Clock) -> Plan:
        problem = self._problems[step]
        if problem.crowds:  # nobody in a count can be followed, so links are just kept short
            return reassign(problem, enough, hired, clock)
        usable = hired[problem.pairs.server]
        problem, stays = problem.on(hired), self._stays[step][usable]
        pairs = problem.pairs
        stayed = before.assignment(problem.n_users)[pairs.user] == pairs.server
        weights = _FOR_MOVING - stays + pairs.length / (pairs.length.max(initial=0) + 1e-9)
        staying = Plan(pairs.user, pairs.server, np.ones(len(pairs), np.int64)).where(stayed)
        problem = replace(problem, pairs=replace(pairs, length=weights * ~stayed))
        # Usually everyone who can stay may, and only the others need a place.
        search = Search(problem, clock)
        search.offer(completed(search.problem, problem.trimmed(staying)))
        if search.served < enough.total and not problem.uniform:
            with suppress(OutOfTime):
                eject(search)
        if search.served >= enough.total:
            return reassign(replace(problem, previous=staying), search.plan, hired, clock)
        return reassign(problem, enough, hired, clock)
