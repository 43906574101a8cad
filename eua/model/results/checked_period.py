"""A checked allocation at every step, and its figures: all of a `Timeline` but the words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from eua.arrays import Floats, Ints
from eua.model.instance import Instance
from eua.model.results.findings import FullService
from eua.model.results.result import Result


class Still(NamedTuple):
    """What a map shows of one step. All but `hired` have an entry for each row of users."""

    user_ids: Sequence[str]
    positions: Floats
    people: Ints
    assignment: Ints
    unserved: Ints
    hired: Ints  # the servers' numbers


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class CheckedPeriod:
    times: tuple[str, ...]
    hours: float | None  # the length of a step, if the times tell
    results: Sequence[Result]
    policy: str
    seconds: float
    interrupted: bool = False
    timed_out: bool = False
    failure: str = ""
    full_service: FullService | None = None  # beside a service target

    @property
    def first(self) -> Instance:
        """The first step's, for what all steps share."""
        return self.results[0].instance

    @property
    def solver(self) -> str:
        return self.results[0].solver

    @property
    def dataset(self) -> str:
        return self.first.dataset

    @property
    def steps(self) -> int:
        return len(self.results)

    @property
    def servers(self) -> int:
        return self.first.n_servers

    @property
    def users(self) -> int:
        return sum(each.instance.n_people for each in self.results)

    @property
    def allocated(self) -> int:
        return self._total("allocated")

    @property
    def allocated_bound(self) -> int | None:
        return self._total("allocated_bound")

    @property
    def serve(self) -> int | None:
        return self._total("serve")

    @property
    def shortfall(self) -> int:
        return self._total("shortfall")

    @property
    def shortfall_bound(self) -> int | None:
        return self._total("shortfall_bound")

    @property
    def peak_hired(self) -> int:
        return max(each.hired for each in self.results)

    @property
    def least_hired(self) -> int:
        return min(each.hired for each in self.results)

    @property
    def server_steps(self) -> int:
        return self._total("hired")

    @property
    def server_steps_bound(self) -> int | None:
        return self._total("hired_bound")

    @property
    def cost(self) -> float | None:
        """For the whole period, if servers have prices. A step of unknown length is an hour."""
        return self._money("cost")

    @property
    def cost_bound(self) -> float | None:
        return self._money("cost_bound")

    @property
    def mean_link(self) -> float | None:
        """Over everyone served at every step, in the unit of the instances' gauge."""
        total = sum((each.mean_link or 0) * each.allocated for each in self.results)
        return total / self.allocated if self.allocated else None

    @property
    def longest_link(self) -> float | None:
        links = (each.longest_link for each in self.results)
        return max((each for each in links if each is not None), default=None)

    @cached_property
    def handovers(self) -> int | None:
        """Users served at two consecutive steps by different servers. Counts cannot be followed."""
        if self.first.counts is not None:
            return None
        return sum(
            before.allocation.get(user, server) != server
            for before, after in pairwise(self.results)
            for user, server in after.allocation.items()
        )

    @property
    def optimal(self) -> bool:
        """About users and servers. Handovers are few, but not proven fewest."""
        return all(each.optimal for each in self.results)

    @property
    def serves_the_most(self) -> bool:
        """Or else the target, and that is proven."""
        return all(each.standings[0].met for each in self.results)

    def stills(self) -> Iterator[Still]:
        for each in self.results:
            step = each.instance
            users = step.user_ids, step.user_positions, step.people
            yield Still(*users, each.assignment, each.unserved, np.flatnonzero(each.is_hired))

    def _total(self, name: str) -> Any:
        figures = [getattr(each, name) for each in self.results]
        return None if None in figures else sum(figures)

    def _money(self, name: str) -> float | None:
        total = self._total(name)
        return None if total is None else float(f"{total * (self.hours or 1):.12g}")
