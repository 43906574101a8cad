"""Two plans' figures side by side."""

from collections.abc import Callable
from typing import Any

from eua.model.results.result import Result
from eua.words import HOURS_PER_MONTH, in_figures, money


def comparison_rows(before: Result, after: Result) -> list[list[str]]:
    """Return rows of a figure's name, its value in each plan, and the difference."""

    def row(label: str, figure: Callable[[Result], Any], show: Callable[[Any], str]) -> list[str]:
        old, new = figure(before), figure(after)
        if old is None or new is None:
            return [label, *("–" if each is None else show(each) for each in (old, new)), "–"]
        sign = "" if show(abs(new - old)) == show(0) else "+" if new > old else "−"
        return [label, show(old), show(new), sign + show(abs(new - old))]

    def cost_row(label: str, hourly: Callable[[Result], float | None]) -> list[str]:
        """Round first, so that the difference is that of the amounts as they are shown."""

        def monthly(result: Result) -> float | None:
            if (amount := hourly(result)) is None:
                return None
            return round(HOURS_PER_MONTH * amount, 0 if HOURS_PER_MONTH * amount >= 1000 else 2)

        return row(label, monthly, lambda amount: money(round(amount, 2), after.instance.currency))

    whole, plans = "{:,}".format, (before, after)
    rows = [
        row("Users served", lambda each: each.allocated, whole),
        row("Unserved", lambda each: int(each.unserved.sum()), whole),
        row("Servers hired", lambda each: each.hired, whole),
    ]
    if any(each.quality is not None for each in plans):
        rows.insert(0, row("Total quality", lambda each: each.quality, in_figures))
    # A total and a rent are different things, so one is never taken from the other.
    totals = sum(each.total_cost is not None for each in plans)
    if totals < len(plans) and any(each.cost is not None for each in plans):
        rows.append(cost_row("Rent a month" if totals else "Cost a month", lambda each: each.cost))
    if totals:
        rows.append(cost_row("Total a month", lambda each: each.total_cost))
    return [*rows, row("Mean link", lambda each: each.mean_link, after.instance.gauge.show)]
