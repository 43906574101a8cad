"""An answer as a project stores it: by ids, so that it does not depend on the order of rows."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from msgspec import Meta, Struct
from msgspec.structs import asdict

from eua import limits
from eua.arrays import Ints
from eua.errors import InfeasibleError
from eua.model.instance import Instance
from eua.model.plan import Plan
from eua.model.request import Request
from eua.model.results.findings import (
    BoundsFromFile,
    FailurePlans,
    Finding,
    NotBuiltIn,
    PartOfAFleet,
)
from eua.model.results.kept import KeptAnswer
from eua.model.results.result import Result, answer
from eua.solvers import SOLVERS

_LONGEST_NAME = 100  # of a solver, which has to fit in a line

Count = Annotated[int, Meta(ge=0, le=limits.MAX_PEOPLE)]
Amount = Annotated[float, Meta(ge=0)]
Change = Annotated[int, Meta(ge=-limits.MAX_PEOPLE, le=limits.MAX_PEOPLE)]


class StoredParts(Struct, omit_defaults=True):
    """Three columns: so many `people` of each of these `users` are on these `servers`."""

    users: list[str]
    servers: list[str]
    people: list[Change]  # negative for those who leave a server after a failure
    per_level: list[list[Count]] | None = None  # how many of them have each quality level


class StoredBounds(Struct, omit_defaults=True):
    """The fields of these names in a `Result`."""

    allocated_bound: Count | None = None
    hired_bound: Count | None = None
    cost_bound: Amount | None = None
    total_cost_bound: Amount | None = None
    quality_bound: Amount | None = None
    must_served_bound: Count | None = None
    cloudless_served_bound: Count | None = None
    moved_bound: Count | None = None
    mean_link_bound: Amount | None = None
    longest_link_bound: Amount | None = None


class StoredFailures(Struct, omit_defaults=True):
    """The fields of `FailurePlans`, with each server by its id."""

    usual: StoredParts
    moves: dict[str, StoredParts]
    needed: dict[str, Count]
    unavoidable: dict[str, Count]
    is_complete: bool
    worst_loss_bound: Count
    must_needed: dict[str, Count] = {}


class StoredAnswer(Struct, omit_defaults=True):
    """An allocation and its bounds. The request that it answers is in the manifest."""

    solver: Annotated[str, Meta(max_length=_LONGEST_NAME)]
    allocation: StoredParts
    bounds: StoredBounds
    seconds: Annotated[float, Meta(ge=0, le=1e9)] = 0.0
    timed_out: bool = False
    interrupted: bool = False
    spare: tuple[str, ...] = ()
    fewest_servers: Count | None = None
    failures: StoredFailures | None = None
    before_failure: "StoredAnswer | None" = None
    is_not_built_in: bool = False


_AS_THEY_ARE = ("solver", "seconds", "timed_out", "interrupted", "spare", "fewest_servers")


def stored(kept: KeptAnswer) -> StoredAnswer:
    users, servers = (np.array(ids, dtype=object) for ids in (kept.user_ids, kept.server_ids))

    def parts(plan: Plan) -> StoredParts:
        columns = users[plan.user], servers[plan.server], plan.count, plan.per_level
        return StoredParts(*(each.tolist() for each in columns if each is not None))

    def by_server(amounts: Ints) -> dict[str, int]:
        return {servers[at]: int(amounts[at]) for at in np.flatnonzero(amounts)}

    keywords = {**kept.keywords, "solver": kept.keywords["solver"][:_LONGEST_NAME]}
    failures, findings = None, keywords.get("findings", ())
    for found in findings:
        if isinstance(found, FailurePlans):
            failures = StoredFailures(
                usual=parts(found.usual),
                moves={servers[at]: parts(each) for at, each in found.moves.items()},
                needed=by_server(found.needed),
                unavoidable=by_server(found.unavoidable),
                is_complete=bool(found.is_complete),
                worst_loss_bound=int(found.worst_loss_bound),
                must_needed=by_server(found.must_needed),
            )
    # The bounds of one step of a fleet are for its whole period.
    bounds = {} if any(isinstance(each, PartOfAFleet) for each in findings) else keywords
    return StoredAnswer(
        allocation=parts(kept.plan),
        bounds=StoredBounds(**{name: bounds.get(name) for name in StoredBounds.__struct_fields__}),
        failures=failures,
        is_not_built_in=any(isinstance(each, NotBuiltIn) for each in findings),
        before_failure=stored(kept.before_failure) if kept.before_failure else None,
        **{name: keywords[name] for name in _AS_THEY_ARE if name in keywords},
    )


def checked_result(
    found: StoredAnswer, instance: Instance, request: Request, *, with_bounds: bool
) -> Result:
    """Return the stored answer as a result, or raise `InfeasibleError` if it fails the check."""
    ids = _Ids(instance)
    findings: list[Finding] = [NotBuiltIn()] if found.is_not_built_in else []
    is_exact = not findings and found.solver in SOLVERS and SOLVERS[found.solver].exact
    if is_exact or request.terms.survive_failure:
        findings.append(BoundsFromFile())
    if found.failures is not None and request.terms.survive_failure:
        findings.append(ids.failure_plans(found.failures))
    bounds: dict[str, Any] = {}
    if with_bounds and is_exact and found.bounds.allocated_bound is not None:
        bounds = asdict(found.bounds)
    plan = ids.plan(found.allocation)
    ids.of_servers(found.spare)
    if instance.counts is None and (plan.per_user(instance.n_users) > 1).any():
        raise InfeasibleError("a user is served twice")
    if (plan.count <= 0).any():
        raise InfeasibleError("a link has no people")
    result = Result(
        instance=instance,
        findings=tuple(findings),
        **answer(instance, plan),
        **{name: getattr(found, name) for name in _AS_THEY_ARE},
        **bounds,
        **request.fields,
    )
    if _beats_its_bounds(result):
        raise InfeasibleError("it does better than its own bound allows")
    return result


def _beats_its_bounds(result: Result) -> bool:
    """True if a bound is plainly wrong. One on a later goal holds only if the earlier are met."""
    if result.allocated_bound is not None and result.allocated > result.allocated_bound:
        return True
    first_unmet = next((each for each in result.standings if not each.met), None)
    return first_unmet is not None and first_unmet.is_beyond_its_bound


class _Ids:
    """Turns ids into the rows of one instance."""

    def __init__(self, instance: Instance) -> None:
        self._users = {key: row for row, key in enumerate(instance.user_ids)}
        self._servers = {key: row for row, key in enumerate(instance.server_ids)}

    def of_servers(self, ids: Sequence[str]) -> Ints:
        return _rows(self._servers, ids, "server")

    def plan(self, parts: StoredParts) -> Plan:
        if not len(parts.users) == len(parts.servers) == len(parts.people):
            raise InfeasibleError("its columns differ in length")
        users, people = _rows(self._users, parts.users, "user"), np.array(parts.people, np.int64)
        per_level = None if parts.per_level is None else np.array(parts.per_level, np.int64)
        if per_level is not None and len(per_level) != len(people):
            raise InfeasibleError("its columns differ in length")
        return Plan(users, self.of_servers(parts.servers), people, per_level)

    def failure_plans(self, found: StoredFailures) -> FailurePlans:
        failing = self.of_servers(list(found.moves)).tolist()
        return FailurePlans(
            usual=self.plan(found.usual),
            moves=dict(zip(failing, map(self.plan, found.moves.values()), strict=True)),
            needed=self._for_each_server(found.needed),
            unavoidable=self._for_each_server(found.unavoidable),
            is_complete=found.is_complete,
            worst_loss_bound=found.worst_loss_bound,
            must_needed=self._for_each_server(found.must_needed),
        )

    def _for_each_server(self, amounts: Mapping[str, int]) -> Ints:
        every = np.zeros(len(self._servers), dtype=np.int64)
        every[self.of_servers(list(amounts))] = list(amounts.values())
        return every


def _rows(known: Mapping[str, int], ids: Sequence[str], noun: str) -> Ints:
    try:
        return np.array([known[key] for key in ids], dtype=np.int64)
    except KeyError as error:
        raise InfeasibleError(f"there is no {noun} {error.args[0][:40]!r}") from None
