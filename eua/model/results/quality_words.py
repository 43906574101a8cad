"""A plan's quality levels, in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from eua.arrays import Mask
from eua.model.levels import DEFAULT_LEVELS
from eua.words import in_figures, some

if TYPE_CHECKING:
    from eua.model.results.result import Result

OUR_LEVELS = "The default levels and their scores are our own, and not a paper's."


def at_each_level(result: Result, parts: Mask | slice = slice(None)) -> str:
    """Return words such as "300 at high and 5 at low" for these parts of the plan, best first."""
    assert result.levels is not None and result.plan.per_level is not None
    people = zip(result.levels, result.plan.per_level[parts].sum(axis=0).tolist(), strict=True)
    best_first = sorted(people, key=lambda pair: -pair[0].quality)
    words = [f"{number:,} at {level.name}" for level, number in best_first if number]
    return some(words, len(words))


def about_the_servers(result: Result) -> str:
    """Say whether fewer servers could give the same quality, or return "" if nothing is known."""
    if result.levels is None or result.hired_bound is None or not result.optimal:
        return ""
    if result.hired == result.hired_bound:
        return "No fewer servers give that quality." if result.hired else ""
    return f"Fewer servers might give it too, but at least {result.hired_bound:,} are needed."


def lines(result: Result) -> list[str]:
    """Return the lines of a summary that are about levels, if there are any."""
    if result.levels is None:
        return []
    people = at_each_level(result) or "nobody"
    total = f"Total quality: {in_figures(result.quality or 0)}, with {people}."
    source = [OUR_LEVELS] if result.levels == DEFAULT_LEVELS else []
    return [f"{total} {about_the_servers(result)}".strip(), *source]
