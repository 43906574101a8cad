"""Read a visitor's work and view from the query of the page's address, and write them back."""

from collections.abc import Callable, Collection, Mapping
from copy import copy
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qs, urlencode

from eua.dashboard.workbench import data
from eua.dashboard.workbench.catalogue import parsed
from eua.dashboard.workbench.parameters import OLDER, PLAN, VIEW, Parameter, Values, parameters
from eua.dashboard.workbench.plan_values import values_of, with_values
from eua.errors import InputError
from eua.model.levels import Level, checked_levels
from eua.model.machines import Machine, checked_machines
from eua.projects.setup import Setup
from eua.projects.work import MOST_LETTERS, MOST_PINS, Pin, Work
from eua.scenarios.dataset import Dataset
from eua.scenarios.settings import RADII, Settings
from eua.words import some

Query = Mapping[str, list[str]]
RADIUS_ENDS = ("radius_min", "radius_max")
THIS_PLAN = "This plan"  # the name by which `first` and `second` mean the plan that is not a pin
VERSION = 2  # addresses with none were made before What if showed the plan itself
_ALWAYS_WRITTEN = ("users", "servers", "capacity", "seed", "solver")
_IDS = ("without", "require", "off", "failed", "priced_for")  # naming one twice means it once


def read(query: Query, known: Work) -> tuple[Work, dict[str, Any], list[str]]:
    """Return the work, the values of the other parameters, and a sentence for each fault.

    `known` is work on the same data. A plan that is spelled as one of its own keeps its answer.
    """
    if "data" not in query:  # it was typed, and so changes the plan that the dashboard opens on
        query = {**_of_plans(known), **query}
    problems: list[str] = []
    setup = _read_setup(query, known, problems)
    pins = {}
    for text in query.get("pin", [])[-MOST_PINS:]:
        pin = _read_pin(parse_qs(text), known, problems)
        pins[pin.name] = pin
    pins.pop(THIS_PLAN, None)
    others = _read_values(query, (*VIEW, *OLDER), known.data.dataset, problems)
    if "question" not in query:
        others["question"] = ""  # none was chosen, so the curve follows the goal
    if others["idle"]:
        others["coverage"] = "all"
    return replace(known, setup=setup, pins=tuple(pins.values())), others, problems


def written(work: Work, view: Values) -> dict[str, list[str]]:
    """Return the query. Most parameters are left out at their default."""
    known = parameters(work.data.dataset)
    unsaid = {name: known[name].default for name in VIEW} | {"question": ""}
    shown = {name: known[name].write(view[name]) for name in VIEW if view[name] != unsaid[name]}
    return _of_plans(work) | shown | data.written(work.data) | {"v": [str(VERSION)]}


def of_pin(pin: Pin, dataset: Dataset) -> str:
    """Return a pin as a query of its own."""
    return urlencode({"name": [pin.name], **_of_setup(pin.setup, dataset)}, doseq=True, safe=",:")


def _of_plans(work: Work) -> dict[str, list[str]]:
    pins = [of_pin(each, work.data.dataset) for each in work.pins]
    return _of_setup(work.setup, work.data.dataset) | ({"pin": pins} if pins else {})


def _of_setup(setup: Setup, dataset: Dataset) -> dict[str, list[str]]:
    values, known = values_of(setup, dataset), parameters(dataset, setup.settings.recipe)
    return {
        name: known[name].write(values[name])
        for name in PLAN
        if name in _ALWAYS_WRITTEN or values[name] != known[name].default
    }


def _read_pin(query: Query, known: Work, problems: list[str]) -> Pin:
    name, faults = query.get("name", ["Unnamed"])[0][:MOST_LETTERS], list[str]()
    setup = _read_setup(query, known, faults)
    problems += (f"{name}: {each}" for each in faults)
    same = (each for each in known.pins if (each.name, each.setup) == (name, setup))
    return next(same, Pin(name, setup))


def _read_setup(query: Query, known: Work, problems: list[str]) -> Setup:
    dataset, spelled = known.data.dataset, {name: query[name] for name in PLAN if name in query}
    setups = [known.setup, *(each.setup for each in known.pins), *known.answers]
    if same := next((each for each in setups if _of_setup(each, dataset) == spelled), None):
        return same  # even with values beyond the sliders' ranges, as a project may have
    values = _read_values(query, PLAN, dataset, problems)
    for name, radius in zip(RADIUS_ENDS, RADII[values["recipe"]], strict=True):
        if name not in query:
            values[name] = radius
    if values["radius_min"] > values["radius_max"]:
        values["radius_min"], values["radius_max"] = values["radius_max"], values["radius_min"]
        problems.append("The radii in this address were the wrong way round, so they were swapped.")
    values["off"] = list(dict.fromkeys([*values["off"], *values["failed"]]))
    if both := [key for key in values["require"] if key in values["off"]]:
        values["require"] = [key for key in values["require"] if key not in both]
        problems.append(f"This address pays for {some(both, 3)} and switches it off; it is off.")
    checks: dict[str, Callable[[], object]] = {
        "machine": lambda: checked_machines(parsed(Machine, values["machine"])),
        "level": lambda: checked_levels(parsed(Level, values["level"])),
    }
    for name, check in checks.items():
        try:
            check()
        except InputError as error:
            values[name] = []
            problems.append(f"The {name}s in this address are ignored: {error}.")
    if values["previous"] and known.previous is None:
        problems.append("This address re-plans from an allocation that only its project holds.")
    return with_values(Setup(), values, dataset, known.previous)


def _read_values(
    query: Query, names: Collection[str], dataset: Dataset, problems: list[str]
) -> dict[str, Any]:
    recipe = query.get("recipe", [""])[-1].lower()  # which decides how many users there can be
    values, known = {}, parameters(dataset, recipe if recipe in RADII else Settings.recipe)
    for name in names:
        if name not in query:
            values[name] = copy(known[name].default)
        elif isinstance(known[name].default, list):
            values[name] = _read_all(name, query[name], known[name], problems)
        else:
            values[name] = _read_one(name, query[name][-1], known[name], problems)
    return values


def _read_all(name: str, texts: list[str], parameter: Parameter, problems: list[str]) -> list[Any]:
    found = []
    for text in dict.fromkeys(texts) if name in _IDS else texts:
        try:
            found.append(parameter.parse(text))
        except ValueError:
            problems.append(_problem(name, text, parameter, "it is ignored"))
    return found


def _read_one(name: str, text: str, parameter: Parameter, problems: list[str]) -> Any:
    try:
        value = parameter.parse(text)
        if parameter.low is None or parameter.low <= value <= parameter.high:
            return value
        value = min(max(value, parameter.low), parameter.high)
    except ValueError:
        value = parameter.default
    instead = f"{parameter.write(value)[0]} is used" if value not in ("", None) else "it is ignored"
    problems.append(_problem(name, text, parameter, instead))
    return value


def _problem(name: str, text: str, parameter: Parameter, instead: str) -> str:
    return f"In this address, {name}={text[:40]} is not {parameter.expected}, so {instead}."
