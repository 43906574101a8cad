"""Check anyone's allocation, and set it against our bounds."""

import os
import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eua.arrays import CLOUD
from eua.errors import InfeasibleError, InputError
from eua.io.read import AllocationFile, allocation_parts
from eua.io.tables.source import File
from eua.model.amounts import rounded_price
from eua.model.instance import Instance, replaced
from eua.model.levels import Level
from eua.model.plan import Plan
from eua.model.previous import Allocation, Part
from eua.model.request import Request, checked_request
from eua.model.results.findings import Gaps, NotBuiltIn
from eua.model.results.result import Result, answer
from eua.solvers.custom import plan_of
from eua.solvers.engine import DEFAULT_TIME_LIMIT, check_time_limit, solve
from eua.words import some

NAME = "given"  # of the solver of an allocation that is scored
_FIRST_SHARE = 0.7  # of the time, as a search for as many users may follow


def score(
    instance: Instance,
    assignment: ArrayLike | Allocation | Result | File | AllocationFile,
    *,
    levels: Iterable[Level] | str | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Result:
    """Check an allocation that was made anywhere, and find how far it is from the best.

    Args:
        instance: The servers and the users.
        assignment: Each user's server index, with -1 for the cloud. Or a mapping from user id to
            server id, a `Result`, or a file with `user_id` and `server_id`. With levels, it is a
            pair of server index and level index for each user, or a file that has `level` too.
        levels: Quality levels, as for `solve`. The allocation is then scored by its quality.
        time_limit: The most seconds to spend on the bounds, or None for no limit.

    Returns:
        The allocation as a result with our bounds, which is `optimal` if it meets them. Its
            bound on servers or quality is for as many users as it serves. It also has
            `allocated_gap` and `hired_gap`, or `quality_gap`, and `utilisation_percent`.

    Raises:
        InfeasibleError: If the allocation breaks a constraint, or names an unknown user or server.
        InputError: If a file cannot be read, or another argument cannot be used.
    """
    if not isinstance(instance, Instance):
        raise InputError("score takes an instance first, and then the allocation")
    check_time_limit(time_limit)
    request = checked_request(instance, levels=levels)
    given = checked_allocation(instance, assignment, request)
    return with_our_bounds(given, time_limit)


def checked_allocation(
    instance: Instance, given: Any, request: Request, name: str = NAME
) -> Result:
    """Return an allocation that is in any form that `score` takes, or already read, checked."""
    levels = request.objective.levels
    if isinstance(given, str | os.PathLike) or hasattr(given, "read"):
        given = allocation_parts(given)
    if isinstance(given, Result):
        plan = _plan_by_ids(instance, list(_parts_in(given)), levels)
    elif isinstance(given, AllocationFile):
        plan = _plan_by_ids(instance, given.parts, levels)
    elif isinstance(given, Mapping):
        plan = _plan_by_ids(instance, list(_parts_of(given)), levels)
    else:
        plan = plan_of(instance, given, levels)
    keywords = answer(instance, plan) | request.fields
    return Result(instance=instance, solver=name, findings=(NotBuiltIn(),), **keywords)


def with_our_bounds(
    given: Result, time_limit: float | None, stop: threading.Event | None = None
) -> Result:
    """Return the result with the bounds of an exact search, and with its gaps to them."""
    instance, options = given.instance, dict[str, Any](shorten=False, stop=stop)
    first_share = time_limit and time_limit * _FIRST_SHARE
    best = solve(instance, levels=given.levels, time_limit=first_share, **options)
    bounds: dict[str, Any] = {"must_served_bound": best.must_served_bound}
    searches = [best]

    def search_again(**terms: Any) -> Result:
        seconds = time_limit and max(time_limit - sum(e.seconds for e in searches), time_limit / 10)
        searches.append(
            solve(instance, levels=given.levels, time_limit=seconds, **options, **terms)
        )
        return searches[-1]

    if given.must_served < best.must_served:  # bounds that put those users first do not hold for it
        instance = replaced(instance, instance.coverage, must_serve=None)
        best = search_again()
    bounds["allocated_bound"] = best.allocated_bound
    if given.levels is not None:
        serves_more = given.allocated > best.allocated  # for which it may have given up quality
        given = replace(given, serve=given.allocated if serves_more else None)
        rival = search_again(serve=given.serve) if serves_more else best
        bounds["quality_bound"] = rival.quality_bound
    else:
        is_as_many = given.allocated == best.allocated_bound
        rival = best if is_as_many else search_again(serve=given.allocated)
        bounds["hired_bound"] = rival.hired_bound
    scored = replace(given, seconds=sum(each.seconds for each in searches), **bounds)
    gaps = _gaps(
        scored, bounds_are_reached=scored.optimal or all(each.optimal for each in searches)
    )
    return replace(scored, findings=(*given.findings, gaps))


def _gaps(scored: Result, bounds_are_reached: bool) -> Gaps:
    gaps = Gaps(scored.utilisation_percent, bounds_are_reached)
    if scored.instance.has_must_serve:
        gaps = replace(gaps, must_served_gap=(scored.must_served_bound or 0) - scored.must_served)
    if scored.quality is not None:
        return replace(
            gaps, quality_gap=rounded_price((scored.quality_bound or 0) - scored.quality)
        )
    users = (scored.allocated_bound or 0) - scored.allocated
    return replace(gaps, allocated_gap=users, hired_gap=scored.hired - (scored.hired_bound or 0))


def _parts_in(result: Result) -> Iterable[Part]:
    plan, instance = result.plan, result.instance
    names = [each.name for each in result.levels or ()] or [""]
    people = plan.count[:, None] if plan.per_level is None else plan.per_level
    for part, level in zip(*people.nonzero(), strict=True):
        ids = instance.user_ids[plan.user[part]], instance.server_ids[plan.server[part]]
        yield Part(*ids, int(people[part, level]), names[level])


def _parts_of(allocation: Mapping[Any, Any]) -> Iterable[Part]:
    for user, place in allocation.items():
        if isinstance(place, Mapping):
            yield from (Part(str(user), str(key), people) for key, people in place.items())
        elif place not in (None, "", CLOUD):
            yield Part(str(user), str(place))


def _plan_by_ids(instance: Instance, parts: list[Part], levels: tuple[Level, ...] | None) -> Plan:
    user = _rows("user", [each.user for each in parts], instance.user_ids)
    server = _rows("server", [each.server for each in parts], instance.server_ids)
    whole_rows = zip(parts, instance.people[user].tolist(), strict=True)
    people = [whole if each.people is None else each.people for each, whole in whole_rows]
    if not all(isinstance(each, int | np.integer) and 0 <= each < 2**40 for each in people):
        raise InfeasibleError("a count of people is negative, too large or not whole")
    count = np.array(people, dtype=np.int64)
    if (too_many := np.bincount(user, count, instance.n_users) > instance.people).any():
        who = instance.user_ids[int(too_many.argmax())]
        raise InfeasibleError(f"more of {who!r} are served than there are")
    if levels is None:
        return Plan.gathered(user, server, count)
    if not all(each.level for each in parts):
        raise InfeasibleError("a user is served at no level; give each its level's name in `level`")
    level = _rows("level", [each.level for each in parts], [each.name for each in levels])
    return Plan.at_levels(user, server, count, level, len(levels))


def _rows(noun: str, ids: list[str], known: Sequence[str]) -> np.ndarray:
    index = {key: row for row, key in enumerate(known)}
    if unknown := [each for each in ids if each not in index]:
        examples = f", which has {some([repr(each) for each in known], 4)}" if known else ""
        raise InfeasibleError(
            f"there is no {noun} {unknown[0][:40]!r}; use the same scenario as the allocation was "
            f"made for, or the ids of this one{examples}"
        )
    return np.array([index[each] for each in ids], dtype=np.int64)
