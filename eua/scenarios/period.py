"""A dataset over time, as one instance for each step, all on the same servers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from eua.arrays import members
from eua.errors import InputError
from eua.model.blocks import all_rows, have_the_same_servers, is_sparse, step_of_each_row
from eua.model.instance import Instance, keep_users, sharing_servers
from eua.scenarios.dataset import Dataset, Steps, points_of
from eua.scenarios.generate import instance_and_rows
from eua.scenarios.settings import Settings


@dataclass(frozen=True, eq=False)
class Period:
    """One of `instances` for each of the `steps`. A user has the same id at every step.

    The instances share their servers' columns, so many steps on many sites take little memory.
    """

    steps: Steps
    instances: Sequence[Instance]

    @property
    def busiest(self) -> int:
        """The number of the step that has most people."""
        return int(np.argmax([each.n_people for each in self.instances]))

    @property
    def pair_count(self) -> int:
        """The covering pairs of all the steps together."""
        return sum(len(each.coverage) for each in self.instances)

    def changed(self, change: Callable[[Instance], Instance]) -> "Period":
        """Return the period with one change at every step, such as `without` or `grown`."""
        instances = _changed_at_once(self.instances, change)
        if instances is None:
            instances = []
            for step in map(change, self.instances):
                instances.append(sharing_servers(step, instances[-1]) if instances else step)
        return replace(self, instances=tuple(instances))


def _changed_at_once(
    steps: Sequence[Instance], change: Callable[[Instance], Instance]
) -> list[Instance] | None:
    """Change the servers of a sparse period just once. Return None for any other case.

    Changing thousands of sites at each of thousands of steps would take a minute.
    """
    if not is_sparse(steps) or not all(have_the_same_servers(steps[0], each) for each in steps):
        return None
    whole = all_rows(steps)
    changed = change(whole)
    if changed.user_ids != whole.user_ids or not np.array_equal(changed.people, whole.people):
        return None
    return [
        keep_users(changed, rows, user_ids=step.user_ids, user_names=step.user_names)
        for step, rows in zip(steps, members(step_of_each_row(steps), len(steps)), strict=True)
    ]


def build_period(dataset: Dataset, settings: Settings | None = None) -> Period:
    """Build an instance for each step of a dataset with times, as `build_scenario` does for one.

    Args:
        dataset: Sites, and users that were read with `over_time=True`.
        settings: How to generate what the dataset lacks. Capacities are for the busiest step.

    Returns:
        The period, for `timeline`. It has `instances`, one for each step, and `changed(change)`
        gives the period with a function from instance to instance applied to them all.

    Raises:
        InputError: If the users have no times, or the settings do not suit the dataset.
    """
    users = points_of(dataset)[1]
    if dataset.steps is None or users is None:
        raise InputError(
            f"{dataset.name}: no times were read; give a users file with a time column, "
            "and read it with over_time=True"
        )
    whole, sample = instance_and_rows(dataset, settings or Settings())
    ids, names = users.ids[sample], users.names[sample]
    instances = (
        keep_users(whole, rows, user_ids=ids[rows], user_names=names[rows])
        for rows in members(users.step[sample], len(dataset.steps.times))
    )
    return Period(dataset.steps, tuple(instances))
