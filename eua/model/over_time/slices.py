"""The steps of a period, as slices of one instance that holds the rows of them all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from eua.arrays import Ints, sum_by
from eua.errors import InputError
from eua.model.columns import rows_of
from eua.model.instance import Instance, keep_users
from eua.model.links import Links
from eua.model.pairs import Pairs

TOO_MANY_STEPS = "with this many steps and sites; gather the times into longer steps with --step"


class Stack(NamedTuple):
    """All steps as one instance, in which each step has its own copy of the sites in its reach."""

    instance: Instance
    step: Ints  # of each copy
    site: Ints


@dataclass(frozen=True, eq=False)
class Slices(Sequence[Instance]):
    whole: Instance
    step: Ints  # of each row
    rows: Sequence[Ints]  # of each step
    ids: np.ndarray  # which come back from step to step, so `whole` cannot hold them
    names: np.ndarray

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, step: Any) -> Any:
        if isinstance(step, slice):
            return tuple(self[each] for each in range(len(self))[step])
        rows = self.rows[step]
        return keep_users(self.whole, rows, user_ids=self.ids[rows], user_names=self.names[rows])

    @property
    def people(self) -> Ints:
        return sum_by(self.step, self.whole.people, len(self))

    def changed(self, change: Callable[[Instance], Instance]) -> "Slices":
        whole = change(self.whole)
        if whole.user_ids != self.whole.user_ids or (whole.people != self.whole.people).any():
            raise InputError(f"users cannot be added or taken away {TOO_MANY_STEPS}")
        return replace(self, whole=whole)

    def consecutive(self, persons: Ints) -> tuple[Ints, Ints]:
        """The rows of people who were there a step before, and their rows at that step."""
        order = np.lexsort((self.step, persons))
        follows = (np.diff(persons[order]) == 0) & (np.diff(self.step[order]) == 1)
        return order[1:][follows], order[:-1][follows]

    @cached_property
    def stack(self) -> Stack:
        whole, pairs = self.whole, self.whole.coverage
        step_and_site = self.step[pairs.user].astype(np.int64) * whole.n_servers + pairs.server
        keys, copy = np.unique(step_and_site, return_inverse=True)
        step, site = np.divmod(keys, whole.n_servers)
        ids = np.char.add("s", np.arange(len(keys)).astype(str))
        own = Pairs(pairs.user, copy.astype(np.int32), pairs.length, whole.n_users, len(keys))
        instance = replace(
            whole,
            **rows_of(whole, "servers", site, server_ids=ids.tolist(), server_names=()),
            required=ids[whole.is_required[site]].tolist(),
            links=Links(own, whole.gauge),
        )
        return Stack(instance, step, site)
