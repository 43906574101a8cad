"""A timeline that was solved as one stack of steps. Its memory follows rows and pairs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from eua.arrays import CLOUD, Ints, Mask, members
from eua.model.instance import Instance
from eua.model.over_time.slices import Slices
from eua.model.plan import Plan
from eua.model.results.checked_period import Still
from eua.model.results.result import Result, answer, spare_ids
from eua.model.results.timeline import Timeline


@dataclass(frozen=True, eq=False)
class StepResults(Sequence[Result]):
    """Makes and checks a step's result when it is asked for."""

    slices: Slices
    stacked: Result  # on `slices.stack`
    fleet: Mask | None  # if it is fixed
    least: float | None  # a bound on what is spent over all the steps

    def __len__(self) -> int:
        return len(self.slices)

    @cached_property
    def _parts(self) -> Sequence[Ints]:
        return members(self.slices.step[self.stacked.plan.user], len(self))

    @cached_property
    def hired(self) -> Ints:
        """How many servers each step has."""
        if self.fleet is not None:
            return np.full(len(self), self.fleet.sum())
        paid = len(self.slices.whole.required)
        return paid + np.bincount(self.slices.stack.step[self._bought], minlength=len(self))

    @cached_property
    def price(self) -> float | None:
        """An hour's, summed over the steps."""
        whole = self.slices.whole
        always = whole.price_of(whole.is_required if self.fleet is None else self.fleet)
        if always is None:
            return None
        others = self.stacked.instance.price_of(self._bought) if self.fleet is None else 0
        return float(f"{always * len(self) + (others or 0):.12g}")

    @property
    def _bought(self) -> Mask:
        return self.stacked.is_hired & ~self.stacked.instance.is_required

    @cached_property
    def proven(self) -> bool:
        stacked = self.stacked
        spent = self.price if stacked.objective == "cost" else self.hired.sum()
        if stacked.allocated != stacked.allocated_bound or self.least is None or spent is None:
            return False
        return bool(spent <= self.least * (1 + 1e-11))

    def __getitem__(self, step: Any) -> Any:
        if isinstance(step, slice):
            return tuple(self[each] for each in range(len(self))[step])
        instance, stacked = self.slices[step], self.stacked
        own = stacked.plan.where(self._parts[step])
        rows = np.searchsorted(self.slices.rows[step], own.user)
        plan = Plan(rows, self.slices.stack.site[own.server], own.count)
        used = instance.is_required | (plan.per_server(instance.n_servers) > 0)
        hired = used if self.fleet is None else self.fleet
        found = answer(instance, plan)
        # What is proven of the sum holds for each step, as no step can make up for another.
        if stacked.allocated == stacked.allocated_bound:
            found["allocated_bound"] = plan.total
        if self.proven and stacked.objective == "cost":
            found["cost_bound"] = instance.price_of(hired)
        elif self.proven:
            found["hired_bound"] = int(hired.sum())
        return Result(
            instance=instance,
            solver=stacked.solver,
            objective=stacked.objective,
            spare=spare_ids(instance, hired, plan),
            **found,
        )


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class StackedTimeline(Timeline):
    results: StepResults
    persons: Ints  # a number for each row that follows its id

    @property
    def first(self) -> Instance:
        return self.results.slices.whole

    @property
    def users(self) -> int:
        return self.first.n_people

    @property
    def peak_hired(self) -> int:
        return int(self.results.hired.max())

    @property
    def least_hired(self) -> int:
        return int(self.results.hired.min())

    @property
    def mean_link(self) -> float | None:
        return self.results.stacked.mean_link

    @property
    def longest_link(self) -> float | None:
        return self.results.stacked.longest_link

    @cached_property
    def handovers(self) -> int | None:
        if self.first.counts is not None:
            return None
        site = self._sites
        now, before = (site[rows] for rows in self.results.slices.consecutive(self.persons))
        return int(((now != before) & (now != CLOUD) & (before != CLOUD)).sum())

    @property
    def _sites(self) -> Ints:
        """Where each row is served."""
        return np.append(self.results.slices.stack.site, CLOUD)[self.results.stacked.assignment]

    @property
    def optimal(self) -> bool:
        return self.results.proven

    @property
    def serves_the_most(self) -> bool:
        return self.allocated == self.allocated_bound

    def stills(self) -> Iterator[Still]:
        slices, stacked, fleet = self.results.slices, self.results.stacked, self.results.fleet
        whole, (_, step, site) = self.first, slices.stack
        assignment = self._sites
        always = np.flatnonzero(whole.is_required if fleet is None else fleet)
        used = np.flatnonzero(stacked.is_hired)
        for rows, own in zip(slices.rows, members(step[used], len(slices)), strict=True):
            users = slices.ids[rows].tolist(), whole.user_positions[rows], whole.people[rows]
            hired = np.union1d(always, site[used[own]]) if fleet is None else always
            yield Still(*users, assignment[rows], stacked.unserved[rows], hired)

    def _total(self, name: str) -> Any:
        results, stacked = self.results, self.results.stacked
        least, money = results.least, stacked.objective == "cost"
        return {
            "allocated": stacked.allocated,
            "allocated_bound": stacked.allocated_bound,
            "serve": None,
            "shortfall": 0,
            "shortfall_bound": None,
            "hired": int(results.hired.sum()),
            "hired_bound": None if money or least is None else round(least),
            "cost": results.price,
            "cost_bound": least if money else None,
        }[name]
