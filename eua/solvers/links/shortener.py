"""Follow a solve, and shorten the links of its plan whenever that has changed."""

from eua.model.plan import Plan
from eua.solvers import measures
from eua.solvers.clock import Clock
from eua.solvers.links.frozen import frozen, is_free_to_change
from eua.solvers.links.stage import LinkStage
from eua.solvers.search import Search
from eua.solvers.steps import Step

_PLAN_SHARE = 0.7  # of the time left, as the goals before the links matter more


class LinkShortener:
    def __init__(self, plan: Search, extra: int | None, start: Plan | None) -> None:
        """With `extra` servers, links are a goal. `start` is an earlier answer with short ones."""
        self._plan, self._extra, self._start = plan, extra, start
        self._stage: LinkStage | None = None
        self._made_for: dict[measures.Measure, int] = {}

    @property
    def stage(self) -> LinkStage | None:
        """The link stage of the plan as it now stands, or None if that has none yet."""
        return self._stage if self._made_for == self._plan.values else None

    @property
    def plan(self) -> Plan:
        return self.stage.search.plan if self.stage else self._plan.plan

    def shorten(self, clock: Clock) -> LinkStage:
        """Return the plan's link stage, whose cheap techniques are run once for each plan."""
        if (stage := self.stage) is None:
            earlier = frozen(self._plan) if not self._plan.problem.is_plain else self._plan
            stage = self._stage = LinkStage(earlier, self._extra or 0, clock)
            stage.has_bound = is_free_to_change(self._plan)
            self._made_for = self._plan.values
            if self._start is not None and stage.has_bound:
                stage.search.offer(self._start)
            if self._extra is not None:
                stage.search.changed.subscribe(self._plan.changed.notify)
            stage.shorten()
        return stage

    def pursue(self, method: Step) -> None:
        """Prove the plan and then its links. A hard plan leaves the links part of the time."""
        plan, clock = self._plan, self._plan.clock
        while True:
            with clock.share(_PLAN_SHARE) as share:
                method(plan)
            clock.tick()
            stage = self.shorten(clock)
            plan.changed.notify()
            stage.prove()
            if share.completed:
                return
