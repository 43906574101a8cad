"""Plans kept under a name. The address spells them all, so they survive a reload."""

from dataclasses import replace
from itertools import count
from urllib.parse import quote

from eua.dashboard.workbench import address, state
from eua.model.results.kept import KeptAnswer
from eua.projects.setup import Setup
from eua.projects.work import MOST_LETTERS, MOST_PINS, Pin

LAST = "The last plan"
_MOST_CHARACTERS = 24_000  # for all pins in a URL; servers refuse much longer ones


def by_name() -> dict[str, Pin]:
    return {each.name: each for each in state.work().pins}


def free_name() -> str:
    taken = by_name()
    return next(name for number in count(1) if (name := f"Plan {number}") not in taken)


def pin(name: str, setup: Setup, answer: KeptAnswer | None) -> bool:
    """Pin the plan, and return whether that worked. Only "The last plan" is ever replaced."""
    name = " ".join(name.split())[:MOST_LETTERS] or free_name()
    pins = (*_without(name), Pin(name, setup, answer))
    spelled = "".join(address.of_pin(each, state.dataset()) for each in pins)
    if name == address.THIS_PLAN or (name != LAST and name in by_name()):
        state.refuse(f"There is a plan called {name!r} already; give another name.")
    elif len(pins) > MOST_PINS or len(quote(spelled)) > _MOST_CHARACTERS:
        state.refuse("The address has no room for another pin; unpin one under Compare.")
    else:
        state.set_work(replace(state.work(), pins=pins))
        state.change(compare="plans", first=name, second="")
        return True
    return False


def unpin(name: str) -> None:
    state.set_work(replace(state.work(), pins=_without(name)))


def _without(name: str) -> tuple[Pin, ...]:
    return tuple(each for each in state.work().pins if each.name != name)
