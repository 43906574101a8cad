"""A checked plan for every step of a period, and its figures."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from eua.arrays import CLOUD, Floats, Ints, members
from eua.model.amounts import rounded_price
from eua.model.blocks import consecutive_rows, person_of_each_row, step_of_each_row
from eua.model.instance import Instance
from eua.model.request.objective import PRICE, SERVERS, Goal
from eua.model.results import period_words
from eua.model.results.block_result import BlockResult, StepResults
from eua.model.results.findings import FullService
from eua.model.results.generated_limits import limits_over_time
from eua.model.results.result import Result

_ALWAYS_REPORTED = (
    *("solver", "policy", "dataset", "steps", "users", "servers", "allocated", "allocated_bound"),
    *("peak_hired", "server_steps", "server_steps_bound", "handovers", "optimal", "seconds"),
)


class StepView(NamedTuple):
    """What a map shows of one step. All but `hired` have an entry for each row of users."""

    user_ids: Sequence[str]
    positions: Floats
    people: Ints
    assignment: Ints
    unserved: Ints
    hired: Ints  # the servers' numbers


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Timeline:
    """A plan for each step of a period, as `timeline` returns it. Figures are sums over the steps.

    Attributes:
        times: The time of each step, as text.
        hours: The length of a step, if the times tell.
        results: A checked `Result` for each step. Those from `timeline` are made when asked for.
        policy: "fixed" for one fleet throughout, or "elastic" for hiring at each step.
        seconds: How long the planning took.
        interrupted: Whether Ctrl-C or a stop event ended the search.
        timed_out: Whether the time limit ended it.
        failure: The error that ended it early, if one did.
        full_service: Beside a service target, the `allocated`, `hired`, `cost` and `optimal` of a
            plan that serves as many users as it can.
    """

    times: tuple[str, ...]
    hours: float | None
    results: Sequence[Result]
    policy: str
    seconds: float
    interrupted: bool = False
    timed_out: bool = False
    failure: str = ""
    full_service: FullService | None = None

    def __repr__(self) -> str:
        return f"<Timeline of {self.steps} steps on at most {self.peak_hired} servers>"

    @cached_property
    def blocks(self) -> Sequence[BlockResult]:
        """The plans that all the figures are read from, each for one or more steps."""
        if isinstance(self.results, StepResults):
            return self.results.blocks
        return [BlockResult.of(each) for each in self.results]

    @property
    def first(self) -> Instance:
        """The first step's instance, for what all the steps share."""
        return self.blocks[0].block.steps[0]

    @property
    def goal(self) -> Goal:
        """What the plan saves on: servers or money."""
        return self.blocks[0].goal

    @property
    def solver(self) -> str:
        """The name of the solver that made the plan."""
        return self.blocks[0].result.solver

    @property
    def dataset(self) -> str:
        """The name of the data."""
        return self.first.dataset

    @property
    def steps(self) -> int:
        """The number of steps."""
        return len(self.results)

    @property
    def servers(self) -> int:
        """The number of sites, hired or not."""
        return self.first.n_servers

    @property
    def users(self) -> int:
        """The people who want service."""
        return sum(each.result.instance.n_people for each in self.blocks)

    @property
    def allocated(self) -> int:
        """The people who are served."""
        return sum(each.result.allocated for each in self.blocks)

    @property
    def allocated_bound(self) -> int | None:
        """No plan serves more people than this. None from a heuristic."""
        return _total(each.result.allocated_bound for each in self.blocks)

    @property
    def must_served(self) -> int:
        """The people who must be served, and are."""
        return sum(each.result.must_served for each in self.blocks)

    @property
    def must_served_bound(self) -> int | None:
        """No plan serves more of those who must be served than this. None from a heuristic."""
        return _total(each.must_served_bound for each in self.blocks)

    @property
    def must_unserved(self) -> int:
        """The people who must be served, and are not."""
        return sum(each.result.must_unserved for each in self.blocks)

    @property
    def serve(self) -> int | None:
        """The service target in people, if there is one."""
        return _total(each.result.serve for each in self.blocks)

    @property
    def shortfall(self) -> int:
        """How many fewer are served than the steps' targets ask."""
        return sum(each.result.shortfall for each in self.blocks)

    @property
    def shortfall_bound(self) -> int | None:
        """No plan has a smaller shortfall than this. None from a heuristic."""
        return _total(each.result.shortfall_bound for each in self.blocks)

    @property
    def peak_hired(self) -> int:
        """The most servers at any step."""
        return max(int(each.hired.max()) for each in self.blocks)

    @property
    def least_hired(self) -> int:
        """The fewest servers at any step."""
        return min(int(each.hired.min()) for each in self.blocks)

    @property
    def server_steps(self) -> int:
        """The hired servers. A server-step is one server hired for one step."""
        return sum(int(each.hired.sum()) for each in self.blocks)

    @property
    def server_steps_bound(self) -> int | None:
        """The best plan has at least this many server-steps. None unless they are the goal."""
        gap = self._gap_in(SERVERS)
        return None if gap is None else self.server_steps - round(gap)

    @property
    def cost(self) -> float | None:
        """The price for the period, if servers have prices. A step of unknown length is an hour."""
        return self._for_the_period(_total(each.price for each in self.blocks))

    @property
    def cost_bound(self) -> float | None:
        """The best plan costs at least this much. None unless the cost is the goal."""
        gap, price = self._gap_in(PRICE), _total(each.price for each in self.blocks)
        return None if gap is None else self._for_the_period(max(price - gap, 0))

    @property
    def mean_link(self) -> float | None:
        """The mean link of everyone served at every step, in metres or in milliseconds."""
        total = sum((each.result.mean_link or 0) * each.result.allocated for each in self.blocks)
        return total / self.allocated if self.allocated else None

    @property
    def longest_link(self) -> float | None:
        """The longest link at any step, in metres or in milliseconds."""
        links = (each.result.longest_link for each in self.blocks)
        return max((each for each in links if each is not None), default=None)

    @cached_property
    def handovers(self) -> int | None:
        """How often a user is served at two consecutive steps by different servers.

        None if rows have counts, as nobody in a count can be followed.
        """
        if self.first.counts is not None:
            return None
        person = person_of_each_row([each.block for each in self.blocks])
        step = step_of_each_row([step for each in self.blocks for step in each.block.steps])
        site = np.concatenate([each.sites for each in self.blocks])
        now, before = (site[rows] for rows in consecutive_rows(person, step))
        return int(((now != before) & (now != CLOUD) & (before != CLOUD)).sum())

    @property
    def optimal(self) -> bool:
        """True if the users and the servers are proven. Handovers are few, but never proven."""
        return self.serves_the_most and all(each.gap == 0 for each in self.blocks)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the files, and about generated values that leave users unserved."""
        return *self.first.warnings, *(each.message() for each in limits_over_time(self))

    @property
    def serves_the_most(self) -> bool:
        """True if every step provably serves the most users, or meets its target."""
        return all(each.serves_the_most for each in self.blocks)

    def step_views(self) -> Iterator[StepView]:
        """Go through the steps without making their results.

        Returns:
            What a map shows of each step.
        """
        for each in self.blocks:
            block, sites = each.block, each.sites
            for index, rows in enumerate(members(block.row_step, len(each))):
                step, hired = block.steps[index], np.flatnonzero(each.hired_at(index))
                users = step.user_ids, step.user_positions, step.people
                yield StepView(*users, sites[rows], each.result.unserved[rows], hired)

    def summary(self) -> str:
        """Put the answer into words.

        Returns:
            A few lines of text, as `eua timeline` prints them.
        """
        return period_words.summary(self)

    def to_dict(self) -> dict[str, Any]:
        """Gather the figures.

        Returns:
            What `eua timeline --json` prints.
        """
        names = list(_ALWAYS_REPORTED)
        if self.goal is PRICE:
            names += ["cost", "cost_bound"]
        if self.serve is not None:
            names += ["serve", "shortfall", "shortfall_bound"]
        if self.must_served or self.must_unserved:
            names += ["must_served", "must_served_bound", "must_unserved"]
        if self.failure:
            names.append("failure")
        figures = {name: getattr(self, name) for name in names}
        if self.first.max_load != 100:
            figures["max_load"] = self.first.max_load
        gauge = self.first.gauge
        figures |= {gauge.key("mean"): self.mean_link, gauge.key("max"): self.longest_link}
        figures["warnings"] = list(self.warnings)
        return figures if self.full_service is None else figures | self.full_service.figures()

    def _gap_in(self, goal: Goal) -> Any:
        return _total(each.total_gap for each in self.blocks) if goal is self.goal else None

    def _for_the_period(self, hourly: float | None) -> float | None:
        return None if hourly is None else rounded_price(hourly * (self.hours or 1))


def _total(figures: Iterable[Any]) -> Any:
    """Return the sum of some figures, or None if any of them is None."""
    known = list(figures)
    return None if None in known else sum(known)
