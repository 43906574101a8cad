"""A dataset over time, as one instance a step on the same servers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from eua.arrays import Ints, members
from eua.errors import InputError
from eua.model.instance import Instance
from eua.model.over_time.slices import Slices
from eua.scenarios.dataset import Dataset, Steps, points_of
from eua.scenarios.draw import draw_rows
from eua.scenarios.settings import Settings

_MANY_SERVER_STEPS = 2_000_000  # an instance and a result take some 300 bytes for each
_SPARSE = 10  # server-steps for each covering pair


@dataclass(frozen=True, eq=False)
class Period:
    steps: Steps
    instances: Sequence[Instance]
    persons: tuple[Ints, ...]  # for each step, a number for each row that follows its id

    @property
    def busiest(self) -> int:
        if isinstance(self.instances, Slices):
            return int(np.argmax(self.instances.people))
        return int(np.argmax([each.n_people for each in self.instances]))

    @property
    def pair_count(self) -> int:
        if isinstance(self.instances, Slices):
            return len(self.instances.whole.coverage)
        return sum(len(each.coverage) for each in self.instances)

    def changed(self, change: Callable[[Instance], Instance]) -> "Period":
        """With the same change at every step, such as `without`, `grown` or `with_site`."""
        if isinstance(self.instances, Slices):
            return replace(self, instances=self.instances.changed(change))
        instances = tuple(map(change, self.instances))
        before, after = ([each.user_ids for each in some] for some in (self.instances, instances))
        if before == after:
            return replace(self, instances=instances)
        persons = pd.factorize(np.array([key for ids in after for key in ids], dtype=object))[0]
        ends = np.cumsum([len(ids) for ids in after])[:-1]
        return replace(self, instances=instances, persons=tuple(np.split(persons, ends)))


def build_period(dataset: Dataset, settings: Settings | None = None) -> Period:
    """As `build_scenario`. Capacities that are not given are drawn for the busiest step."""
    users = points_of(dataset)[1]
    if dataset.steps is None or users is None:
        raise InputError(
            f"{dataset.name}: no times were read; give a users file with a time column, "
            "and read it with over_time=True"
        )
    whole, sample = draw_rows(dataset, settings or Settings())
    step, persons = users.step[sample], users.person[sample]
    rows = members(step, len(dataset.steps.times))
    slices = Slices(whole, step, rows, users.ids[sample], users.names[sample])
    server_steps = len(rows) * whole.n_servers
    sparse = server_steps > max(_MANY_SERVER_STEPS, _SPARSE * len(whole.coverage))
    instances = slices if sparse else tuple(slices)
    return Period(dataset.steps, instances, tuple(persons[each] for each in rows))
