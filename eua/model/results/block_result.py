"""The checked plan for one block of steps, from which each step's own result is made on demand."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from eua.arrays import CLOUD, Ints, Mask, members
from eua.errors import InfeasibleError
from eua.model.amounts import rounded_price
from eua.model.blocks import Block
from eua.model.plan import Plan
from eua.model.request.objective import MUST, PRICE, Goal
from eua.model.results.findings import PartOfAFleet
from eua.model.results.result import Result, answer


@dataclass(frozen=True, eq=False)
class BlockResult:
    """A block's checked plan. `result` is on the block's instance, and bounds its users in all."""

    block: Block
    result: Result
    fleet: Mask | None = None  # the sites that are hired at every step, if that is the policy
    # How much less the best plan may spend, in servers or in money for an hour: at each step if
    # there is a fleet, and else over all the steps. None if nothing is proven.
    gap: float | None = None

    def __post_init__(self) -> None:
        block, plan = self.block, self.result.plan
        if (block.row_step[plan.user] != block.server_step[plan.server]).any():
            raise InfeasibleError("a user is served by a server of another step")
        if self.fleet is not None and not self.fleet[block.site[plan.server]].all():
            raise InfeasibleError("a user is served by a server that is not in the fleet")

    @classmethod
    def of(cls, result: Result) -> BlockResult:
        """Return the block result for one step's own result."""
        goal = result.request.objective.spending
        spent, bound = getattr(result, goal.key), getattr(result, goal.bound_key)
        return cls(
            Block.whole(result.instance), result, gap=None if bound is None else spent - bound
        )

    def __len__(self) -> int:
        return len(self.block.steps)

    @property
    def goal(self) -> Goal:
        """What is spent: servers or money."""
        return self.result.request.objective.spending

    @cached_property
    def hired(self) -> Ints:
        """How many servers each step has."""
        steps = self.block.server_step[self._at_one_step]
        return np.bincount(steps, minlength=len(self)) + int(self._at_every_step.sum())

    @property
    def price(self) -> float | None:
        """The price of each step's servers for an hour, summed over the steps."""
        always = self.block.steps[0].price_of(self._at_every_step)
        if always is None:
            return None
        return always * len(self) + (self.result.instance.price_of(self._at_one_step) or 0)

    @property
    def total_gap(self) -> float | None:
        """How much less the best plan may spend over all the steps."""
        return self.gap if self.gap is None or self.fleet is None else self.gap * len(self)

    @property
    def serves_the_most(self) -> bool:
        """True if every step provably serves all whom it should, those who must be first."""
        standings = self.result.standings
        return standings[0].met and (standings[0].goal is not MUST or standings[1].met)

    @property
    def must_served_bound(self) -> int | None:
        """No plan serves more of those who must be served than this. None from a heuristic."""
        result = self.result
        if result.allocated_bound is None or result.instance.has_must_serve:
            return result.must_served_bound
        return 0

    @property
    def sites(self) -> Ints:
        """The site that serves each row of users, or -1 for the cloud."""
        return np.append(self.block.site, CLOUD)[self.result.assignment]

    def hired_at(self, step: int) -> Mask:
        """Return True for each site that is hired at this step."""
        hired = self._at_every_step.copy()
        hired[self.block.site[self._hired_by_step[step]]] = True
        return hired

    def result_at(self, step: int) -> Result:
        """Make and check the result of one step, on all of its sites."""
        block, whole, instance = self.block, self.result, self.block.steps[step]
        own = whole.plan.where(self._parts_by_step[step])
        first_row = np.searchsorted(block.row_step, step)
        plan = Plan(own.user - first_row, block.site[own.server], own.count)
        hired = self.hired_at(step)
        found = answer(instance, plan, hired)
        # No step can make up for another, so none is further from its best than the block is.
        if whole.allocated_bound is not None:
            missed = whole.allocated_bound - whole.allocated
            found["allocated_bound"] = min(plan.total + missed, instance.n_people)
        if whole.must_served_bound is not None and (must := instance.must_serve) is not None:
            most = plan.people_among(must) + whole.must_served_bound - whole.must_served
            found["must_served_bound"] = int(min(most, instance.people[must].sum()))
        stands_alone = len(self) == 1 or self.fleet is not None
        if self.gap is not None and (stands_alone or self.serves_the_most):
            if self.goal is PRICE:
                price = instance.price_of(hired) or 0
                found["cost_bound"] = max(rounded_price(price - self.gap), 0.0)
            else:
                found["hired_bound"] = max(int(hired.sum() - self.gap), 0)
        if self.fleet is not None:
            found["findings"] = (*whole.findings, PartOfAFleet())
        return replace(whole, instance=instance, **found)

    @property
    def _at_every_step(self) -> Mask:
        return self.block.steps[0].is_required if self.fleet is None else self.fleet

    @property
    def _at_one_step(self) -> Mask:
        """True for each of the block's servers that is hired for its own step alone."""
        return self.result.is_hired & ~self._at_every_step[self.block.site]

    @cached_property
    def _hired_by_step(self) -> list[Ints]:
        hired = np.flatnonzero(self._at_one_step)
        return [hired[own] for own in members(self.block.server_step[hired], len(self))]

    @cached_property
    def _parts_by_step(self) -> list[Ints]:
        return members(self.block.row_step[self.result.plan.user], len(self))


class StepResults(Sequence[Result]):
    """The result of each step, made when it is asked for.

    A result has every site. So it is kept only if its block has too, or memory might run out.
    """

    def __init__(self, blocks: Sequence[BlockResult]) -> None:
        self.blocks = blocks
        self._starts = [0, *accumulate(map(len, blocks))]
        self._kept: dict[int, Result] = {}

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: Any) -> Any:
        step = range(len(self))[index]
        if isinstance(step, range):
            return tuple(self[each] for each in step)
        at = bisect_right(self._starts, step) - 1
        result = self._kept.get(step) or self.blocks[at].result_at(step - self._starts[at])
        if self.blocks[at].block.instance is result.instance:
            self._kept[step] = result
        return result

    def __add__(self, others: Sequence[Result]) -> tuple[Result, ...]:
        return (*self, *others)

    def __radd__(self, others: Sequence[Result]) -> tuple[Result, ...]:
        return (*others, *self)
