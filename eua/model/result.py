"""A checked allocation, with what is proven about it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from eua.arrays import CLOUD, Floats, Ints, Mask, users_per_server
from eua.errors import InfeasibleError
from eua.model import feasibility
from eua.model.instance import Instance
from eua.words import count, money


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """`assignment` holds each user's server index, or -1 for the cloud.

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
    objective: str = "servers"
    max_servers: int | None = None
    previous: Mapping[str, str] | None = None
    proof: str = ""
    interrupted: bool = False
    timed_out: bool = False
    distance_m: Floats = field(init=False)
    load: Floats = field(init=False)

    def __post_init__(self) -> None:
        assignment = feasibility.checked_assignment(self.instance, self.assignment)
        for name, value in {
            "assignment": assignment,
            "distance_m": feasibility.checked_distances(self.instance, assignment),
            "load": feasibility.checked_load(self.instance, assignment),
        }.items():
            value.flags.writeable = False
            object.__setattr__(self, name, value)
        if self.max_servers is not None and self.hired > self.max_servers:
            raise InfeasibleError(
                f"{self.hired} servers are hired, over the {self.max_servers} allowed"
            )

    def __repr__(self) -> str:
        return f"<Result of {self.solver}: {self.allocated} users on {self.hired} servers>"

    @cached_property
    def users_per_server(self) -> Ints:
        return users_per_server(self.assignment, self.instance.n_servers)

    @property
    def allocated(self) -> int:
        return int(self.users_per_server.sum())

    @property
    def hired(self) -> int:
        return int(np.count_nonzero(self.users_per_server))

    @property
    def allocated_percent(self) -> float:
        return 100 * self.allocated / max(self.instance.n_users, 1)

    @property
    def hired_percent(self) -> float:
        return 100 * self.hired / max(self.instance.n_servers, 1)

    @property
    def mean_distance_m(self) -> float | None:
        return float(np.nanmean(self.distance_m)) if self.allocated else None

    @property
    def cost(self) -> float | None:
        """The hired servers' total price an hour, if servers have prices."""
        price = self.instance.price
        return None if price is None else float(f"{price[self.users_per_server > 0].sum():.12g}")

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

    @property
    def optimal(self) -> bool:
        """True only when every goal meets its bound."""
        if self.allocated != self.allocated_bound or self.moved != (self.moved_bound or 0):
            return False
        if self.objective == "cost":
            return self.cost_bound is not None and self.cost == self.cost_bound
        return self.hired == self.hired_bound

    @property
    def explanation(self) -> str:
        """Why the answer is optimal, or how far from it the answer may be."""
        if self.allocated_bound is None and (self.interrupted or self.timed_out):
            return "A heuristic, stopped before it had come to every user."
        if self.allocated_bound is None:
            return "A heuristic: quick, but with no proof that nothing is better."
        if self.optimal:
            return f"Proven optimal: {self._why_optimal()}."
        return f"Not proven optimal: {'; '.join(self._gaps())}."

    def summary(self) -> str:
        """The answer in a few lines of text."""
        instance = self.instance
        lines = [
            f"{self.allocated:,} of {count(instance.n_users, 'user')} "
            f"({self.allocated_percent:.1f}%) on {self.hired:,} of "
            f"{count(instance.n_servers, 'server')} ({self.hired_percent:.1f}%)",
            self.explanation,
        ]
        if self.previous is not None:
            lines.append(f"Moved from their previous server: {count(self.moved, 'user')}")
        if self.cost is not None:
            lines.append(f"Total price: {money(self.cost)} an hour")
        if self.mean_distance_m is not None:
            lines.append(f"Mean link: {self.mean_distance_m:,.0f} m")
        lines.append(f"Solver: {self.solver}, {self.seconds:.3f} s. Data: {instance.dataset}")
        return "\n".join(lines)

    def to_dict(self) -> dict[str, Any]:
        """The figures that `eua solve --json` prints."""
        figures: dict[str, Any] = {
            "solver": self.solver,
            "dataset": self.instance.dataset,
            "users": self.instance.n_users,
            "servers": self.instance.n_servers,
        }
        names = ["allocated", "hired", "allocated_bound", "hired_bound", "optimal"]
        names += ["mean_distance_m", "seconds"]
        names += ["max_servers"] * (self.max_servers is not None)
        names += ["objective", "cost", "cost_bound"] * (self.objective == "cost")
        names += ["moved", "moved_bound"] * (self.previous is not None)
        return figures | {name: getattr(self, name) for name in names}

    def _why_optimal(self) -> str:
        if not self.allocated:
            return "no server that can be hired has both the range and the room for any user"
        reasons = []
        if self.allocated < self.instance.n_users:
            within = "" if self.max_servers is None else " within the budget"
            reasons.append(f"no plan{within} serves more than {count(self.allocated, 'user')}")
        if self.moved:
            reasons.append(f"at least {self.moved:,} must move")
        if self.objective == "cost":
            reasons.append("an exact search rules out every cheaper choice of servers")
        elif self.hired == 1:
            reasons.append("one server is the fewest that can serve anyone")
        else:
            fewer = count(self.hired - 1, "server")
            reasons.append(self.proof or f"an exact search rules out every choice of {fewer}")
        return ", and ".join(reasons)

    def _gaps(self) -> list[str]:
        gaps = []
        if self.allocated != self.allocated_bound:
            gaps.append(
                f"{count(self.allocated, 'user')}; up to {self.allocated_bound:,} might fit"
            )
        if self.moved_bound is not None and self.moved > self.moved_bound:
            gaps.append(f"{self.moved:,} moved; at least {self.moved_bound:,} must move")
        if self.cost_bound and self.cost and self.cost > self.cost_bound:
            gaps.append(f"{money(self.cost)} an hour; at least {money(self.cost_bound)} is needed")
        if self.hired_bound and self.hired > self.hired_bound:
            verb = "is" if self.hired_bound == 1 else "are"
            gaps.append(
                f"{count(self.hired, 'server')}; at least {self.hired_bound:,} {verb} needed"
            )
        return gaps or ["the search stopped before it had a bound on the servers"]
