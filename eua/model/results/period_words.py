"""What a timeline achieves, in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from eua.model.request.objective import PRICE
from eua.model.results.plan_words import not_proven, what_it_takes
from eua.words import count, money

if TYPE_CHECKING:
    from eua.model.results.timeline import Timeline

SERVER_STEP = "a server-step is one server hired for one step"
_UNITS = {1: "hour", 24: "day", 1 / 60: "minute", 0.5: "half hour", 0.25: "quarter hour"}


def outcome(timeline: Timeline) -> str:
    """Return the headline, which says how many servers the policy takes."""
    servers = count(timeline.peak_hired, "server")
    if timeline.policy == "fixed":
        if timeline.optimal and timeline.goal is PRICE:
            return f"The cheapest fixed fleet has {servers}"
        fewest = timeline.optimal and not timeline.first.required
        return f"A fixed fleet {'needs' if fewest else 'has'} {servers}"
    return f"Hiring by the {step_name(timeline)} takes up to {servers}"


def in_money(timeline: Timeline, amount: float) -> str:
    return money(amount, timeline.first.currency)


def explanation(timeline: Timeline) -> str:
    """Say that the plan is optimal, or how far from that it may be."""
    if timeline.allocated_bound is None and (timeline.timed_out or timeline.interrupted):
        return "A heuristic, stopped before it had come to every step: the rest are in the cloud."
    if timeline.allocated_bound is None:
        return "A heuristic, run at each step: quick, but with no proof that nothing is better."
    if timeline.optimal:
        followed = timeline.handovers is not None
        return "Proven optimal, apart from handovers." if followed else "Proven optimal."
    gaps = []
    if (most := timeline.must_served_bound or 0) > timeline.must_served:
        served = count(timeline.must_served, "user-step")
        gaps.append(f"{served} of those who must be served; up to {most:,} might fit")
    elif not timeline.serves_the_most:
        gaps.append(
            f"{count(timeline.allocated, 'user-step')}; "
            f"up to {timeline.allocated_bound:,} might fit"
        )
    if (least := timeline.server_steps_bound) and least < timeline.server_steps:
        is_fixed = timeline.policy == "fixed"
        steps, noun = (timeline.steps, "server") if is_fixed else (1, "server-step")
        gloss = "" if is_fixed else f" ({SERVER_STEP})"
        hired = count(timeline.server_steps // steps, noun)
        gaps.append(f"{hired}{gloss}; at least {least // steps:,} needed")
    if timeline.cost and timeline.cost_bound and timeline.cost_bound < timeline.cost:
        cost, bound = (in_money(timeline, each) for each in (timeline.cost, timeline.cost_bound))
        gaps.append(f"{cost}; at least {bound} is needed")
    return not_proven(gaps, timeline.failure)


def must_serve(timeline: Timeline) -> str:
    """Say whether those who must be served are, or return "" if there are none."""
    if not (people := timeline.must_served + timeline.must_unserved):
        return ""
    start, missed = f"Must be served: {count(people, 'user-step')}", timeline.must_unserved
    if not missed:
        return f"{start}, and all are."
    return f"{start}, of which {missed:,} {'is' if missed == 1 else 'are'} not."


def target(timeline: Timeline) -> str:
    """Say whether the service target is met, or return "" if there is none."""
    if timeline.serve is None:
        return ""
    if not (short := sum(each.result.shortfall > 0 for each in timeline.blocks)):
        return "The target is met at every step."
    certain = timeline.shortfall == timeline.shortfall_bound
    return (
        f"The target {'cannot be reached' if certain else 'is missed'} at {count(short, 'step')}: "
        f"this plan is {count(timeline.shortfall, 'user-step')} short."
    )


def cost_of_serving_more(timeline: Timeline) -> str:
    """Say what the users beyond the target would take, or return "" if no more can be served."""
    if (full := timeline.full_service) is None:
        return ""
    servers = price = None
    if full.hired > timeline.server_steps:
        servers = count(full.hired - timeline.server_steps, "more server-step")
    if full.cost is not None and timeline.cost is not None and full.cost > timeline.cost:
        price = in_money(timeline, round(full.cost - timeline.cost, 9))
    proven = timeline.goal if full.optimal else None
    users = count(full.allocated - timeline.allocated, "more user-step")
    return f"Serving {users} would take {what_it_takes(servers, price, proven, timeline.first)}."


def summary(timeline: Timeline) -> str:
    lines = [
        f"{outcome(timeline)}: {count(timeline.server_steps, 'server-step')} "
        f"over {count(timeline.steps, 'step')} ({SERVER_STEP})",
        f"Served: {timeline.allocated:,} of {count(timeline.users, 'user-step')}",
        explanation(timeline),
        *(f"Warning: {each}" for each in timeline.warnings),
        *filter(None, [must_serve(timeline), target(timeline), cost_of_serving_more(timeline)]),
    ]
    if changes := timeline.first.changes:
        lines.append(f"Changes: {'; '.join(changes)}")
    if timeline.mean_link is not None:
        lines.append(f"Mean link: {timeline.first.gauge.show(timeline.mean_link)}")
    if timeline.handovers is not None:
        lines.append(f"Handovers: {timeline.handovers:,}")
    if timeline.cost is not None:
        lines.append(f"Total price: {in_money(timeline, timeline.cost)} for the period")
    lines.append(f"Solver: {timeline.solver}, {timeline.seconds:.3f} s. Data: {timeline.dataset}")
    return "\n".join(lines)


def step_name(timeline: Timeline) -> str:
    return _UNITS.get(timeline.hours or 0, "step")
