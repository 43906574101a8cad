"""The steps of a period in blocks, each of which is one instance to solve and to check."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
import pandas as pd

from eua.arrays import Ints
from eua.model.columns import columns_of, joined, rows_of
from eua.model.instance import Instance, replaced
from eua.model.pairs import Pairs

# Planning takes some 300 bytes for each site at each step, whether or not it reaches anyone.
# So sites are left out of the steps at which they reach nobody, once both of these are passed.
_MANY_SERVER_STEPS = 2_000_000
_SERVER_STEPS_A_PAIR = 10


@dataclass(frozen=True, eq=False)
class Block:
    """One or more consecutive steps as one instance, in which each step has servers of its own.

    Those servers are copies of the period's sites. Rows and servers are in order of step.
    """

    steps: Sequence[Instance]
    instance: Instance
    site: Ints  # that each server is a copy of
    row_step: Ints  # of each row of users, counted from the block's first step
    server_step: Ints

    @classmethod
    def whole(cls, step: Instance) -> Block:
        """Return the block of one step with all of its sites."""
        rows, servers = np.zeros(step.n_users, np.int32), np.zeros(step.n_servers, np.int32)
        return cls((step,), step, np.arange(step.n_servers), rows, servers)

    @classmethod
    def stacked(cls, steps: Sequence[Instance]) -> Block:
        """Return a block of steps on the same sites, with only those that reach someone at each."""
        whole = all_rows(steps)
        pairs, row_step = whole.coverage, step_of_each_row(steps)
        keys = row_step[pairs.user] * whole.n_servers + pairs.server
        copies, server = np.unique(keys, return_inverse=True)
        server_step, site = np.divmod(copies, max(whole.n_servers, 1))
        coverage = replace(pairs, server=server.astype(np.int32), n_servers=len(site))
        ids = np.char.add("s", np.arange(len(site)).astype(str))  # as the sites' own would repeat
        servers = rows_of(whole, "servers", site, server_ids=ids.tolist(), server_names=())
        required = ids[whole.is_required[site]].tolist()
        instance = replaced(whole, coverage, **servers, required=required)
        return cls(steps, instance, site, row_step, server_step)

    @property
    def user_ids(self) -> list[str]:
        """The id that each row has at its own step."""
        return [key for step in self.steps for key in step.user_ids]


def blocks_of(steps: Sequence[Instance], *, may_stack: bool) -> list[Block]:
    """Return the steps as blocks whose memory follows the users and their links, not the sites.

    Steps that have few users on many sites are stacked if they may be, as one solve is far quicker
    than thousands of small ones.
    """
    if not is_sparse(steps):
        return [Block.whole(each) for each in steps]
    runs = [[steps[0]]]
    for step in steps[1:]:
        if may_stack and have_the_same_servers(runs[-1][0], step):
            runs[-1].append(step)
        else:
            runs.append([step])
    return [Block.stacked(run) for run in runs]


def is_sparse(steps: Sequence[Instance]) -> bool:
    """Return whether the steps are many, and most of their many sites reach nobody at each."""
    pairs = sum(len(each.coverage) for each in steps)
    return len(steps) * steps[0].n_servers > max(_MANY_SERVER_STEPS, _SERVER_STEPS_A_PAIR * pairs)


def all_rows(steps: Sequence[Instance]) -> Instance:
    """Return one instance with the users of all these steps, which have the same servers."""
    first, sizes = steps[0], [each.n_users for each in steps]
    users = {
        name: joined([getattr(each, name) for each in steps])
        for name in columns_of(first, "users").keys() - {"user_ids", "user_names"}
    }
    own = [each.coverage for each in steps]
    costs = [pairs.cost for pairs in own if pairs.cost is not None]
    starts = accumulate(sizes, initial=0)
    coverage = Pairs(
        np.concatenate([pairs.user + start for pairs, start in zip(own, starts, strict=False)]),
        np.concatenate([pairs.server for pairs in own]),
        np.concatenate([pairs.length for pairs in own]),
        sum(sizes),
        first.n_servers,
        np.concatenate(costs) if len(costs) == len(own) else None,
    )
    return replaced(first, coverage, **users, user_ids=(), user_names=())  # as ids would repeat


def step_of_each_row(steps: Sequence[Instance]) -> Ints:
    """Return the step that each row of `all_rows` comes from."""
    return np.repeat(np.arange(len(steps)), [each.n_users for each in steps])


def person_of_each_row(blocks: Sequence[Block]) -> Ints:
    """Return for each row of these blocks a number that follows its id from step to step."""
    ids = [key for block in blocks for key in block.user_ids]
    return pd.factorize(np.array(ids, dtype=object))[0]


def have_the_same_servers(one: Instance, other: Instance) -> bool:
    """Return whether two steps share their servers' columns, and can be joined by `all_rows`."""
    ours, theirs = columns_of(one, "servers"), columns_of(other, "servers")
    same_sites = all(values is theirs.get(name) for name, values in ours.items())
    same_columns = columns_of(one, "users").keys() == columns_of(other, "users").keys()
    same_labels = one.user_labels.keys() == other.user_labels.keys()
    same_terms = (one.required, one.max_load) == (other.required, other.max_load)
    return same_sites and same_columns and same_labels and same_terms


def consecutive_rows(person: Ints, step: Ints) -> tuple[Ints, Ints]:
    """Return the rows of people who were there a step before, and their rows at that step."""
    order = np.lexsort((step, person))
    follows = (np.diff(person[order]) == 0) & (np.diff(step[order]) == 1)
    return order[1:][follows], order[:-1][follows]
