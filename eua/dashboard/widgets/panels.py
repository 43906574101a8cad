"""Pieces that several pages share: figures, and one plan beside another."""

from eua.dashboard import text
from eua.dashboard.solving.answers import Answer
from eua.dashboard.widgets.map_view import show_map
from eua.model.results.result import Result
from eua.reports import narrative
from eua.reports.maps.colours import CLOUD_COLOUR, PALETTE, level_shades
from eua.reports.maps.view import View
from eua.words import HOURS_PER_MONTH, in_figures, money


def cost_tile(result: Result, remark: str = "") -> list[tuple[str, str, str]]:
    """Return a list with the tile for the monthly cost, which is empty if there are no prices."""
    monthly = narrative.monthly_money(result)
    return [] if result.cost is None else [("Cost a month", monthly, remark)]


def shares_bar(result: Result) -> None:
    """Show one bar of the people at each level, or of the total cost's parts, if either counts."""
    if result.levels is not None:
        _level_parts(result, level_shades(result.levels))
    elif result.total_cost is not None:
        _cost_parts(result, result.total_cost)


def _level_parts(result: Result, shades: dict[str, str]) -> None:
    groups = [(name, result.people_per_level[name], shade) for name, shade in shades.items()]
    groups += [("cloud", int(result.unserved.sum()), CLOUD_COLOUR)] * bool(result.unserved.any())
    everyone = result.instance.n_people or 1
    text.parts_bar([text.Meter(name, f"{n:,}", n / everyone, shade) for name, n, shade in groups])


def _cost_parts(result: Result, total: float) -> None:
    parts = [("Rent", result.cost or 0, PALETTE[0]), ("Links", result.link_cost or 0, PALETTE[1])]
    if result.cloud_rate is not None or result.cloud_cost:  # with no price, it is not free
        parts.append(("Cloud", result.cloud_cost or 0, CLOUD_COLOUR))
    meters, digits = [], 0 if total * HOURS_PER_MONTH >= 1000 else 2  # as the total is shown
    for name, hourly, colour in parts:
        monthly = money(round(hourly * HOURS_PER_MONTH, digits), result.instance.currency)
        meters.append(text.Meter(name, monthly, hourly / (total or 1), colour))
    text.parts_bar(meters)


def figures_of(answer: Answer, *more: tuple[str, str, str]) -> None:
    figures(answer.result, *more, empty=answer.empty)


def figures(result: Result, *more: tuple[str, str, str], empty: bool = False) -> None:
    quality = [] if result.quality is None else [("Total quality", in_figures(result.quality), "")]
    shown = [
        ("Users served", f"{result.allocated:,}", ""),
        ("Servers hired", f"{result.hired:,}", ""),
        *(quality or cost_tile(result)),
        *more,
    ]
    text.tiles(*((label, "–" if empty else value, remark) for label, value, remark in shown))


def plan_beside(answer: Answer, place: str, view: View | None = None) -> None:
    """Show one of two plans: its map, and what is proven of it."""
    if answer.empty or answer.running:  # where it is seen, and not below the map
        answer.controls(place)
    show_map(answer.result, f"map-{place}", view)
    if not answer.empty:
        shares_bar(answer.result)
        text.muted(answer.result.explanation)
        if not answer.running:
            answer.controls(place)


def percent(part: int, whole: int) -> str:
    """Return the share as text, in which "all but one" is never rounded to 100%."""
    value = min(100 * part / max(whole, 1), 99.9 if part < whole else 100)
    return f"{value:.1f}".removesuffix(".0") + "%"
