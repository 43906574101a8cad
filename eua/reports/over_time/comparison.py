"""A fixed fleet beside hiring at each step, in words."""

from eua.model.results.period_words import in_money, outcome, step_name
from eua.model.results.timeline import Timeline
from eua.words import count


def comparison(fixed: Timeline, elastic: Timeline) -> str:
    """Return a headline such as "A fixed fleet needs 33 servers; hiring by the hour saves 62%"."""
    both_meet_a_target = fixed.serve is not None and not (fixed.shortfall or elastic.shortfall)
    if fixed.allocated != elastic.allocated and not both_meet_a_target:
        return f"{outcome(fixed)}; hiring by the {step_name(fixed)} serves other numbers of users"
    whole, paid = (period_cost(each, 1) for each in (fixed, elastic))
    saving = f"{1 - paid / whole:.0%}" if paid < 0.995 * whole else "nothing"
    if 0 < paid <= 0.005 * whole:
        saving = "over 99%"
    return f"{outcome(fixed)}; hiring by the {step_name(fixed)} saves {saving}"


def trade_off(fixed: Timeline, elastic: Timeline, flat_price: float) -> str:
    """Return a sentence with each policy's cost and handovers."""

    def figures(each: Timeline) -> str:
        cost = in_money(each, period_cost(each, flat_price))
        return cost if each.handovers is None else f"{cost} and {count(each.handovers, 'handover')}"

    return f"The fleet takes {figures(fixed)}; hiring as needed, {figures(elastic)}."


def proofs(fixed: Timeline, elastic: Timeline) -> str:
    if fixed.optimal == elastic.optimal:
        but = "" if fixed.handovers is None else ", apart from handovers"
        return f"Both are proven optimal{but}." if fixed.optimal else "Neither is proven optimal."
    if fixed.optimal:
        return "The fleet is proven optimal, but hiring as needed is not."
    return "Hiring as needed is proven optimal, but the fleet is not."


def period_cost(timeline: Timeline, flat_price: float) -> float:
    """Return the cost at the servers' own prices, or else at `flat_price` a server-hour."""
    flat = timeline.server_steps * (timeline.hours or 1) * flat_price
    return flat if timeline.cost is None else timeline.cost
