"""The check of a plan that claims to survive a failure: what happens after each one."""

from collections.abc import Mapping

import numpy as np

from eua.arrays import Ints, Mask, sum_by
from eua.errors import InfeasibleError
from eua.model import feasibility
from eua.model.amounts import room_left
from eua.model.instance import Instance
from eua.model.plan import Plan


def served_after_failures(
    instance: Instance, hired: Mask, usual: Plan, moves: Mapping[int, Plan]
) -> Ints:
    """Check the plan after each server's failure, and return how many people each plan serves.

    After a failure, the server's users leave the `usual` plan, and its `moves` are added, if it has
    any. Their counts are negative for people who leave another server. A city's plans would not
    fit in memory whole, and in this form they are all checked at once.
    """
    _, room = feasibility.check(instance, usual)
    changes = Plan.joined([Plan.empty(), *moves.values()])
    failed = np.repeat(np.fromiter(moves, np.int64), [len(each.user) for each in moves.values()])
    arriving = changes.count > 0
    on_failed = changes.server == failed
    if (arriving & on_failed).any() or not hired[usual.server].all():
        raise InfeasibleError("a plan for a failure uses a server that is down, or is not hired")
    changes, failed = changes.where(~on_failed), failed[~on_failed]
    _check_links(instance, hired, changes.where(changes.count > 0))
    _check_people(instance, usual, changes, failed)
    _check_room(instance, room, changes, failed)
    gained = sum_by(failed, changes.count, instance.n_servers)
    return usual.total - usual.per_server(instance.n_servers) + gained


def must_served_after_failures(instance: Instance, usual: Plan, moves: Mapping[int, Plan]) -> Ints:
    """Return how many of those who must be served are, in the checked plan for each failure."""
    served = np.zeros(instance.n_servers, dtype=np.int64)
    if (must := instance.must_serve) is None:
        return served
    own = usual.where(must[usual.user])
    for failed, each in moves.items():
        served[failed] = each.count[must[each.user] & (each.server != failed)].sum()
    return served + own.total - own.per_server(instance.n_servers)


def _check_links(instance: Instance, hired: Mask, arrivals: Plan) -> None:
    if not hired[arrivals.server].all():
        raise InfeasibleError("a plan for a failure uses a server that is not hired")
    feasibility.checked_lengths(
        instance, Plan.gathered(arrivals.user, arrivals.server, arrivals.count)
    )


def _check_people(instance: Instance, usual: Plan, changes: Plan, failed: Ints) -> None:
    """Check that nobody leaves a server without being on it, or is served twice."""
    first, row = _grouped(failed * instance.n_users + changes.user)
    users = changes.user[first]
    staying = usual.per_user(instance.n_users)[users] - usual.at(users, failed[first])
    if (staying + sum_by(row, changes.count, len(first)) > instance.people[users]).any():
        raise InfeasibleError("a plan for a failure serves more people than there are")
    first, link = _grouped(row * instance.n_servers + changes.server)
    leaving = sum_by(link, np.maximum(-changes.count, 0), len(first))
    if (leaving > usual.at(changes.user[first], changes.server[first])).any():
        raise InfeasibleError("a plan for a failure moves people who were not there")


def _check_room(instance: Instance, room: Ints, changes: Plan, failed: Ints) -> None:
    # Each server counts once for every failure that changes its load.
    first, copy = _grouped(failed * instance.n_servers + changes.server)
    servers, on_copies = changes.server[first], Plan(changes.user, copy, changes.count)
    left = room[servers]
    for direction in (changes.count < 0, changes.count > 0):
        left = room_left(left, instance.amounts.demand, on_copies.where(direction))
    if len(overfull := servers[(left < 0).any(axis=1)]):
        raise InfeasibleError(
            f"server {instance.server_ids[overfull[0]]!r} is overfull after another one fails"
        )


def _grouped(keys: Ints) -> tuple[Ints, Ints]:
    """Return the first position of each distinct key, and for each position its key's number."""
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    return first, group
