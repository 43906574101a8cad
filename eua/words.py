"""Numbers as people read them."""

import math

HOURS_PER_MONTH = 730


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def money(amount: float) -> str:
    return f"${amount:,.0f}" if amount >= 1000 or amount == int(amount) else f"${amount:,.2f}"


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:,.1f} s"
    return f"{seconds * 1000:.0f} ms" if seconds >= 0.01 else f"{seconds * 1000:.1f} ms"


def distance(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"


def nearness(value: float, bound: float) -> str:
    """How a mean link compares with its lower bound. The gap is rounded up, so it stays true."""
    if value <= bound:
        return "the shortest possible"
    if value > 2 * bound:
        return f"where {distance(bound)} might be possible"
    gap = 100 * (value / bound - 1)
    percent = math.ceil(gap) if gap > 1 else math.ceil(10 * gap) / 10
    return f"within {percent:g}% of the shortest possible"
