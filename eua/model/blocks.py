"""The steps of a period in blocks, each of which is one instance to solve and to check."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eua.arrays import Ints, starts_of
from eua.model.columns import columns_of, rows_of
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
        first, coverages = steps[0], [each.coverage for each in steps]
        row_step = np.repeat(np.arange(len(steps)), [each.n_users for each in steps])
        row_starts = starts_of(row_step, len(steps)).tolist()
        user = np.concatenate(
            [each.user + start for each, start in zip(coverages, row_starts, strict=False)]
        )
        keys = row_step[user] * first.n_servers + np.concatenate(
            [each.server for each in coverages]
        )
        copies, server = np.unique(keys, return_inverse=True)
        server_step, site = np.divmod(copies, max(first.n_servers, 1))
        lengths = np.concatenate([each.length for each in coverages])
        coverage = Pairs(user, server.astype(np.int32), lengths, len(row_step), len(site))
        users = {
            name: np.concatenate([getattr(each, name) for each in steps])
            for name, values in columns_of(first, "users").items()
            if isinstance(values, np.ndarray)
        }
        # Ids would repeat, so the rows and the servers are numbered afresh.
        ids = np.char.add("s", np.arange(len(site)).astype(str))
        servers = rows_of(first, "servers", site, server_ids=ids.tolist(), server_names=())
        required = ids[first.is_required[site]].tolist()
        instance = replaced(
            first, coverage, **users, **servers, user_ids=(), user_names=(), required=required
        )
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
    pairs = sum(len(each.coverage) for each in steps)
    if len(steps) * steps[0].n_servers <= max(_MANY_SERVER_STEPS, _SERVER_STEPS_A_PAIR * pairs):
        return [Block.whole(each) for each in steps]
    runs = [[steps[0]]]
    for step in steps[1:]:
        if may_stack and _can_be_stacked(runs[-1][0], step):
            runs[-1].append(step)
        else:
            runs.append([step])
    return [Block.stacked(run) for run in runs]


def _can_be_stacked(one: Instance, other: Instance) -> bool:
    ours, theirs = columns_of(one, "servers"), columns_of(other, "servers")
    same_sites = all(values is theirs.get(name) for name, values in ours.items())
    same_columns = (one.counts is None) == (other.counts is None)
    return same_sites and same_columns and one.required == other.required


def consecutive_rows(person: Ints, step: Ints) -> tuple[Ints, Ints]:
    """Return the rows of people who were there a step before, and their rows at that step."""
    order = np.lexsort((step, person))
    follows = (np.diff(person[order]) == 0) & (np.diff(step[order]) == 1)
    return order[1:][follows], order[:-1][follows]
