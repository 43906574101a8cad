"""A plan's figures on Explore: the large ones that a buyer wants, and the small print."""

from eua.dashboard import text
from eua.dashboard.solving import jobs
from eua.dashboard.solving.answers import Answer
from eua.dashboard.widgets import panels
from eua.dashboard.workbench import state
from eua.model.results.plan_words import by_its_file
from eua.model.results.result import Result
from eua.planning.headroom import Headroom, headroom
from eua.scenarios.dataset import gives
from eua.words import HOURS_PER_MONTH, duration, in_figures, money, nearness

_PATIENCE_SECONDS = 0.2  # most headrooms are known by then, and the page is drawn only once


def headroom_of(answer: Answer) -> Headroom | None:
    """Return the headroom of a final answer, once it has been worked out in the background."""
    if not answer.is_final:
        return None
    result = answer.result
    job = jobs.request(
        ("headroom", result), lambda _: headroom(result), weight=len(result.instance.coverage)
    )
    return jobs.value(job, _PATIENCE_SECONDS)


def large(result: Result, room: Headroom | None) -> None:
    instance = result.instance
    share = panels.percent(result.allocated, instance.n_people)
    text.tiles(
        ("Servers hired", f"{result.hired:,}", f"of {instance.n_servers:,}"),
        *panels.cost_tile(result, _prices(result)),
        ("Users served", f"{result.allocated:,}", f"{share} of {instance.n_people:,}"),
        _mean_quality(result) if result.levels else ("Headroom", *_growth(room)),
    )
    panels.shares_bar(result)


def _mean_quality(result: Result) -> tuple[str, str, str]:
    best = max(each.quality for each in result.levels or ())
    mean = in_figures((result.quality or 0) / result.allocated) if result.allocated else "–"
    return "Mean quality", mean, f"of at most {in_figures(best)}"


def _growth(room: Headroom | None) -> tuple[str, str]:
    """Return the figure, and its remark, which takes any "at least" for want of room."""
    if room is None:
        return "–", ""
    if room.proven:
        return room.figure, "more users"
    return f"{room.percent:,}%", "more users, at least"


def _prices(result: Result) -> str:
    if result.total_cost is not None:
        return "in total"
    if result.catalogue is not None:
        return "with machines"
    if gives(state.dataset().sites, "price"):
        return "at your prices"
    if state.setup().settings.draw_prices:
        return "at generated prices"
    return f"at {money(round(state.value('price') * HOURS_PER_MONTH, 2))} a server"


def small_print(result: Result) -> str:
    """Return the lengths of the links, and the time that the solve took."""
    solved = f"Solved in {duration(result.seconds)}{' when saved' if by_its_file(result) else ''}."
    mean, bound, show = result.mean_link, result.mean_link_bound, result.instance.gauge.show
    if mean is None:
        return solved
    near = "" if bound is None else f", {nearness(mean, bound, show)}{by_its_file(result)}"
    longest = show(result.longest_link or 0)
    return f"The mean link is {show(mean)}{near}; the longest is {longest}. {solved}"
