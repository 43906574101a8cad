"""A checked allocation, with what is proven about it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from eua.arrays import CLOUD, Floats, Ints, Mask, users_per_server
from eua.errors import InfeasibleError
from eua.model import feasibility
from eua.model.goals import Standing
from eua.model.instance import Instance
from eua.model.request import Request, stated

_ALWAYS_REPORTED = (
    *("allocated", "hired", "allocated_bound", "hired_bound", "optimal"),
    *("mean_distance_m", "mean_distance_bound_m", "seconds"),
)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result(Request):
    """A request and its answer. `assignment` holds each user's server index, or -1 for the cloud.

    Construction raises `InfeasibleError` unless coverage, capacity and the budget all hold. The
    bounds are on the optimal allocation's figures, and are None where nothing is proven.
    """

    instance: Instance
    solver: str
    assignment: Ints
    seconds: float = 0.0
    allocated_bound: int | None = None
    hired_bound: int | None = None
    cost_bound: float | None = None
    moved_bound: int | None = None
    mean_distance_bound_m: float | None = None
    fewest_servers: int | None = None  # found to serve as many users, where extra ones are allowed
    proof: str = ""
    interrupted: bool = False
    timed_out: bool = False
    failure: str = ""  # the error that ended the search early, if one did
    distance_m: Floats = field(init=False)
    load: Floats = field(init=False)
    room: Ints = field(init=False)  # in the units of `Instance.amounts`
    users_per_server: Ints = field(init=False)
    is_hired: Mask = field(init=False)

    def __post_init__(self) -> None:
        instance = self.instance
        assignment = feasibility.checked_assignment(instance, self.assignment)
        users = np.flatnonzero(assignment != CLOUD)
        servers, metres = assignment[users], np.full(instance.n_users, np.nan)
        metres[users] = feasibility.checked_distances(instance, users, servers)
        load = [
            np.bincount(servers, each, instance.n_servers) for each in instance.workload[users].T
        ]
        held = users_per_server(assignment, instance.n_servers)
        for name, value in {
            "assignment": assignment,
            "distance_m": metres,
            "room": feasibility.checked_room(instance, users, servers),
            "load": np.column_stack(load).astype(float),
            "users_per_server": held,
            "is_hired": held > 0,
        }.items():
            value.flags.writeable = False
            object.__setattr__(self, name, value)
        if self.mean_distance_bound_m is not None and self.mean_distance_m is not None:
            # Solvers measure links only to six digits, so they give a proof as an infinite bound.
            bound = min(self.mean_distance_bound_m, self.mean_distance_m)
            object.__setattr__(self, "mean_distance_bound_m", bound)
        if (allowed := self.allowed_servers) is not None and self.hired > allowed:
            raise InfeasibleError(f"{self.hired} servers are hired, over the {allowed} allowed")

    def __repr__(self) -> str:
        return f"<Result of {self.solver}: {self.allocated} users on {self.hired} servers>"

    @property
    def allowed_servers(self) -> int | None:
        limits = [self.max_servers]
        if self.extra_servers is not None and self.fewest_servers is not None:
            limits.append(self.fewest_servers + self.extra_servers)
        return min((each for each in limits if each is not None), default=None)

    @property
    def allocated(self) -> int:
        return int(self.users_per_server.sum())

    @property
    def hired(self) -> int:
        return int(self.is_hired.sum())

    @property
    def allocated_percent(self) -> float:
        return 100 * self.allocated / max(self.instance.n_users, 1)

    @property
    def hired_percent(self) -> float:
        return 100 * self.hired / max(self.instance.n_servers, 1)

    @cached_property
    def mean_distance_m(self) -> float | None:
        return float(np.nanmean(self.distance_m)) if self.allocated else None

    @property
    def cost(self) -> float | None:
        """The hired servers' total price an hour, if servers have prices."""
        return total_price(self.instance, self.is_hired)

    @cached_property
    def allocation(self) -> dict[str, str]:
        """The server id of each allocated user's id."""
        users, servers = self.instance.user_ids, self.instance.server_ids
        placed = enumerate(self.assignment.tolist())
        return {users[user]: servers[server] for user, server in placed if server != CLOUD}

    @cached_property
    def moved_users(self) -> Mask:
        """Who had a server in the previous plan, and is now anywhere else, the cloud included."""
        if self.previous is None:
            return np.zeros(self.instance.n_users, dtype=bool)
        before, now = self.previous, self.allocation
        moved = [
            user in before and before[user] != now.get(user) for user in self.instance.user_ids
        ]
        return np.array(moved, dtype=bool)

    @property
    def moved(self) -> int:
        return int(self.moved_users.sum())

    @cached_property
    def standings(self) -> tuple[Standing, ...]:
        """Each goal with its value and bound, in order of priority."""
        return tuple(
            Standing(goal, getattr(self, goal.key), getattr(self, goal.bound_key))
            for goal in self.goals
        )

    @property
    def optimal(self) -> bool:
        """True only when every goal meets its bound."""
        return all(each.met for each in self.standings)

    @property
    def explanation(self) -> str:
        """Why the answer is optimal, or how far from it the answer may be."""
        from eua.reports.explanation import explanation

        return explanation(self)

    def summary(self) -> str:
        """The answer in a few lines of text."""
        from eua.reports.explanation import summary

        return summary(self)

    def to_dict(self) -> dict[str, Any]:
        """The figures that `eua solve --json` prints."""
        figures: dict[str, Any] = {
            "solver": self.solver,
            "dataset": self.instance.dataset,
            "users": self.instance.n_users,
            "servers": self.instance.n_servers,
        }
        names = [*_ALWAYS_REPORTED, *stated(self)]
        names += [name for goal in self.goals for name in (goal.key, goal.bound_key)]
        names += ["failure"] * bool(self.failure)
        return figures | {name: getattr(self, name) for name in names}


def rank(result: Result) -> tuple[float, ...]:
    """Sorts answers to one request: the best plan first, and of equals the best proven."""
    standings = result.standings
    return *(each.rank for each in standings), *(each.looseness for each in standings)


def total_price(instance: Instance, hired: Mask) -> float | None:
    return None if instance.price is None else float(f"{instance.price[hired].sum():.12g}")
