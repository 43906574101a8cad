"""Keep users on their servers from step to step, within those hired. See docs/methods.md."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from eua.arrays import Floats, Ints, Mask, members
from eua.model.blocks import consecutive_rows
from eua.model.plan import Plan, look_up, pair_keys
from eua.solvers.clock import Clock, OutOfTime
from eua.solvers.fleets.block_problem import BlockProblem
from eua.solvers.fleets.must_serve import keeping_must
from eua.solvers.fleets.situations import eject
from eua.solvers.links.assign import reassign
from eua.solvers.problem import Problem
from eua.solvers.search import Search
from eua.solvers.variants.fill import completed

_LONGEST_STAY = 24  # in steps; looking further ahead changes little
_COST_OF_MOVING = 3 * _LONGEST_STAY  # so that staying outweighs a longer stay elsewhere


class FollowedSteps:
    """The blocks of a period, cut so that each step at which someone can be followed stands alone.

    Its methods take a plan for each of `steps`. `cut` and `joined` convert from and to the blocks.
    """

    def __init__(self, blocks: Sequence[BlockProblem], clock: Clock) -> None:
        self._blocks, self._cuts = blocks, _cuts(blocks)
        self.steps: list[BlockProblem] = []
        for block, cuts in zip(blocks, self._cuts, strict=True):
            for first, end in pairwise(cuts.tolist()):
                clock.tick()
                self.steps.append(block.part(first, end))
        self._stays: list[Ints] = []  # for each pair, the steps for which it lasts from here on
        keys, stays = np.zeros((2, 0), dtype=np.int64)
        for step in self.steps[::-1]:
            clock.tick()
            pairs = step.problem.pairs
            later, keys = keys, pair_keys(step.person[pairs.user], step.site[pairs.server])
            stays = np.minimum(1 + look_up(later, stays, keys, 0), _LONGEST_STAY).astype(np.int8)
            self._stays.append(stays)
        self._stays.reverse()

    def cut(self, plans: Sequence[Plan], hired: Sequence[Mask]) -> tuple[list[Plan], list[Mask]]:
        """Return the plan and the hired servers of each of `steps`, from those of each block."""
        step_plans, step_hired = [], []
        for block, cuts, plan, servers in zip(self._blocks, self._cuts, plans, hired, strict=True):
            if len(cuts) == 2:  # it is in one part, so nothing needs copying
                step_plans.append(plan)
                step_hired.append(servers)
                continue
            row_starts, server_starts = _starts(block, cuts)
            part = np.searchsorted(row_starts, plan.user, "right") - 1
            for index, own in enumerate(members(part, len(cuts) - 1)):
                step_plans.append(
                    plan.where(own).shifted(-row_starts[index], -server_starts[index])
                )
            step_hired += np.split(servers, server_starts[1:-1])
        return step_plans, step_hired

    def joined(self, plans: Sequence[Plan]) -> list[Plan]:
        """Return the plan of each block, from those of `steps`."""
        remaining, joined = iter(plans), []
        for block, cuts in zip(self._blocks, self._cuts, strict=True):
            starts = zip(*_starts(block, cuts[:-1]), strict=True)
            parts = (next(remaining).shifted(*each) for each in starts)
            joined.append(next(remaining) if len(cuts) == 2 else Plan.joined(parts))
        return joined

    def turnover(self, n_sites: int) -> Floats:
        """Return for each site the share of those in its range who have left it a step later."""
        inside, leaving = np.ones((2, n_sites))
        for step, stays in zip(self.steps[:-1], self._stays, strict=False):
            sites = step.site[step.problem.pairs.server]
            np.add.at(inside, sites, 1)
            np.add.at(leaving, sites[stays == 1], 1)
        return leaving / inside

    def handovers(self, plans: Sequence[Plan]) -> int:
        """Count the users who are served at two consecutive steps by different sites."""
        total = 0
        for (earlier, before), (step, now) in pairwise(zip(self.steps, plans, strict=True)):
            if earlier.n_steps == step.n_steps == 1:
                people = earlier.person[before.user]
                was = look_up(people, earlier.site[before.server], step.person[now.user], -1)
                total += int(((was >= 0) & (was != step.site[now.server])).sum())
        return total

    def with_few_handovers(
        self, plans: Sequence[Plan], hired: Sequence[Mask], clock: Clock
    ) -> list[Plan]:
        """Return plans that serve as many with few handovers, for as many steps as time allows."""
        steady: list[Plan] = []
        for index, (step, plan) in enumerate(zip(self.steps, plans, strict=True)):
            if clock.remaining and step.n_steps == 1:
                before = (
                    step.renumbered(steady[-1], self.steps[index - 1]) if index else Plan.empty()
                )
                plan = self._after(before, index, plan, hired[index], clock)
            steady.append(plan)
        return steady

    def _after(self, before: Plan, index: int, enough: Plan, hired: Mask, clock: Clock) -> Plan:
        """Return a plan for one step that serves `enough` and moves few from `before`."""
        problem = self.steps[index].problem.without_target()
        if problem.has_counts:  # nobody in a count can be followed, so links are just kept short
            return with_short_links(problem, enough, hired, clock)
        usable = hired[problem.pairs.server]
        problem, stays = problem.on(hired), self._stays[index][usable]
        pairs = problem.pairs
        stayed = before.assignment(problem.n_users)[pairs.user] == pairs.server
        weights = _COST_OF_MOVING - stays + pairs.length / (pairs.length.max(initial=0) + 1e-9)
        staying = Plan(pairs.user, pairs.server, np.ones(len(pairs), np.int64)).where(stayed)
        problem = replace(problem, pairs=replace(pairs, length=weights * ~stayed))
        return keeping_must(problem, enough, hired, partial(_steady, staying, hired, clock))


def _steady(staying: Plan, hired: Mask, clock: Clock, problem: Problem, enough: Plan) -> Plan:
    """Return a plan that serves `enough`, in which as many as can be are `staying`."""
    # Usually everyone who can stay may, and only the others need a place.
    staying = staying.where(problem.counts[staying.user] > 0)
    search = Search(problem, clock)
    search.offer(completed(search.problem, problem.trimmed(staying)))
    if search.served < enough.total and not problem.uniform:
        with suppress(OutOfTime):
            eject(search)
    if search.served >= enough.total:
        return reassign(replace(problem, previous=staying), search.plan, hired, clock)
    return reassign(problem, enough, hired, clock)


def with_short_links(problem: Problem, plan: Plan, hired: Mask, clock: Clock) -> Plan:
    """Return a plan for as many with short links, and for as many of those who must be served."""
    return keeping_must(problem, plan, hired, partial(reassign, chosen=hired, clock=clock))


def can_be_followed(blocks: Sequence[BlockProblem]) -> bool:
    """Return whether anyone may be at two consecutive steps, and is not just part of a count."""
    if any(block.problem.has_counts for block in blocks):
        return False
    return len(blocks) > 1 or bool(len(consecutive_rows(blocks[0].person, blocks[0].row_step)[0]))


def _cuts(blocks: Sequence[BlockProblem]) -> list[Ints]:
    """Return for each block the steps at which its parts begin, and then its number of steps."""
    cuts = []
    for block in blocks:
        followed = np.zeros(0, dtype=np.int64)
        if block.n_steps > 1 and not block.problem.has_counts:
            followed = block.row_step[np.append(*consecutive_rows(block.person, block.row_step))]
        cuts.append(np.unique(np.concatenate([[0, block.n_steps], followed, followed + 1])))
    return cuts


def _starts(block: BlockProblem, steps: Ints) -> tuple[Ints, Ints]:
    """Return the first row and the first server of each of these steps."""
    return np.searchsorted(block.row_step, steps), np.searchsorted(block.server_step, steps)
