"""An earlier allocation, by ids, as it bears on an instance."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from eua.arrays import Ints
from eua.model.instance import Instance
from eua.model.plan import Plan

Allocation = Mapping[str, str | Mapping[str, int]]
"""Each user's server. For a row of many people, it may be how many are on each server."""


class Part(NamedTuple):
    """One row of an allocation by ids."""

    user: str
    server: str
    people: int | None = None  # by default, all that the user stands for
    level: str = ""


def earlier_plan(instance: Instance, previous: Allocation) -> tuple[Plan, Ints]:
    """Return who was on servers that are still there, and how many of each row had any server.

    Where a row has shrunk, those who left are taken to be those who would have had to move.
    """
    index = {server: position for position, server in enumerate(instance.server_ids)}
    parts = [
        (row, index.get(server, -1), count)
        for row, (user, people) in enumerate(
            zip(instance.user_ids, instance.people.tolist(), strict=True)
        )
        if (was := previous.get(user))
        for server, count in (was.items() if isinstance(was, Mapping) else [(was, people)])
    ]
    plan = Plan(*np.array(parts, dtype=np.int64).reshape(-1, 3).T)
    had = np.minimum(plan.per_user(instance.n_users), instance.people)
    return plan.where((plan.server >= 0) & (plan.count > 0)), had
