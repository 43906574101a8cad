"""An answer that is kept apart from its instance, and so takes little memory."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from eua.model.instance import Instance
from eua.model.plan import Plan
from eua.model.results.result import Result, answer

_OF_THE_PLAN = ("instance", "assignment", "parts")


@dataclass(frozen=True, eq=False)
class KeptAnswer:
    """An allocation with its request and bounds. It becomes a result by being checked again."""

    user_ids: Sequence[str]
    server_ids: Sequence[str]
    plan: Plan  # narrowed
    keywords: Mapping[str, Any]  # the other arguments of `Result`
    before_failure: "KeptAnswer | None" = None  # the answer from which this one moves few users

    @classmethod
    def of(cls, result: Result, before_failure: "KeptAnswer | None" = None) -> "KeptAnswer":
        names = [each.name for each in fields(result) if each.init]
        keywords = {name: getattr(result, name) for name in names if name not in _OF_THE_PLAN}
        instance, plan = result.instance, result.plan.narrowed()
        return cls(instance.user_ids, instance.server_ids, plan, keywords, before_failure)

    def checked_on(self, instance: Instance) -> Result:
        """Return the checked result on the instance that this answer was found for."""
        return Result(instance=instance, **answer(instance, self.plan.widened()), **self.keywords)
