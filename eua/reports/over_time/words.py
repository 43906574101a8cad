"""What a timeline achieves, in words."""

from eua.model.timeline import Timeline
from eua.words import count, money

_UNITS = {1: "hour", 24: "day", 1 / 60: "minute", 0.5: "half hour", 0.25: "quarter hour"}


def outcome(timeline: Timeline) -> str:
    servers = count(timeline.peak_hired, "server")
    if timeline.policy == "fixed":
        return f"A fixed fleet {'needs' if timeline.optimal else 'has'} {servers}"
    return f"Hiring by the {_unit(timeline)} takes up to {servers}"


def comparison(fixed: Timeline, elastic: Timeline) -> str:
    """For example, "A fixed fleet needs 33 servers; hiring by the hour saves 62%"."""
    if fixed.allocated != elastic.allocated:
        return f"{outcome(fixed)}; hiring by the {_unit(fixed)} serves other numbers of users"
    whole, paid = (period_cost(each, 1) for each in (fixed, elastic))
    saving = f"{1 - paid / whole:.0%}" if paid < 0.995 * whole else "nothing"
    return f"{outcome(fixed)}; hiring by the {_unit(fixed)} saves {saving}"


def trade_off(fixed: Timeline, elastic: Timeline, flat_price: float) -> str:
    """For example, "The fleet takes $204 and 571 handovers; hiring as needed, $160 and …"."""

    def figures(each: Timeline) -> str:
        cost = in_money(each, period_cost(each, flat_price))
        return cost if each.handovers is None else f"{cost} and {count(each.handovers, 'handover')}"

    return f"The fleet takes {figures(fixed)}; hiring as needed, {figures(elastic)}."


def period_cost(timeline: Timeline, flat_price: float) -> float:
    """By the servers' own prices where they have them, else at one price a server-hour."""
    flat = timeline.server_steps * (timeline.hours or 1) * flat_price
    return flat if timeline.cost is None else timeline.cost


def in_money(timeline: Timeline, amount: float) -> str:
    return money(amount, timeline.results[0].instance.currency)


def explanation(timeline: Timeline) -> str:
    if timeline.allocated_bound is None and (timeline.timed_out or timeline.interrupted):
        return "A heuristic, stopped before it had come to every step: the rest are in the cloud."
    if timeline.allocated_bound is None:
        return "A heuristic, run at each step: quick, but with no proof that nothing is better."
    if timeline.optimal:
        return f"Proven optimal{', apart from handovers' * (timeline.handovers is not None)}."
    gaps = []
    if timeline.allocated < timeline.allocated_bound:
        gaps.append(
            f"{count(timeline.allocated, 'user-step')}; "
            f"up to {timeline.allocated_bound:,} might fit"
        )
    if (least := timeline.server_steps_bound) and least < timeline.server_steps:
        steps, noun = (
            (timeline.steps, "server") if timeline.policy == "fixed" else (1, "server-step")
        )
        gaps.append(
            f"{count(timeline.server_steps // steps, noun)}; at least {least // steps:,} needed"
        )
    if timeline.cost and timeline.cost_bound and timeline.cost_bound < timeline.cost:
        cost, bound = (in_money(timeline, each) for each in (timeline.cost, timeline.cost_bound))
        gaps.append(f"{cost}; at least {bound} is needed")
    known = "; ".join(gaps) or "the search stopped before it had a bound on the servers"
    cause = f" The search ended early: {timeline.failure}." * bool(timeline.failure)
    return f"Not proven optimal: {known}.{cause}"


def summary(timeline: Timeline) -> str:
    lines = [
        f"{outcome(timeline)}: {count(timeline.server_steps, 'server-step')} "
        f"over {count(timeline.steps, 'step')}",
        f"Served: {timeline.allocated:,} of {count(timeline.users, 'user-step')}",
        explanation(timeline),
    ]
    if timeline.handovers is not None:
        lines.append(f"Handovers: {timeline.handovers:,}")
    if timeline.cost is not None:
        lines.append(f"Total price: {in_money(timeline, timeline.cost)} for the period")
    lines.append(f"Solver: {timeline.solver}, {timeline.seconds:.3f} s. Data: {timeline.dataset}")
    return "\n".join(lines)


def _unit(timeline: Timeline) -> str:
    return _UNITS.get(timeline.hours or 0, "step")
