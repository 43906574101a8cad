"""Read the settings from the query of the page's address, and write them back."""

from collections.abc import Collection, Mapping
from copy import copy
from typing import Any

from eua.dashboard.parameters import Parameter, Values, parameters
from eua.scenarios.dataset import Dataset
from eua.scenarios.settings import RADII
from eua.words import some

Query = Mapping[str, list[str]]
RADIUS_ENDS = ("radius_min", "radius_max")
_ALWAYS_WRITTEN = ("users", "servers", "capacity", "seed", "solver")
_IDS = ("without", "require", "off")  # naming one twice means no more than once


def read(query: Query, dataset: Dataset) -> tuple[dict[str, Any], list[str]]:
    """Return a value for every parameter, and a sentence for each fault in the query."""
    values: dict[str, Any] = {}
    problems: list[str] = []
    for name, parameter in parameters(dataset).items():
        if name not in query:
            values[name] = copy(parameter.default)
        elif isinstance(parameter.default, list):
            values[name] = _read_all(name, query[name], parameter, problems)
        else:
            values[name] = _read_one(name, query[name][-1], parameter, problems)
    for name, radius in zip(RADIUS_ENDS, RADII[values["recipe"]], strict=True):
        if name not in query:
            values[name] = radius
    if values["idle"]:
        values.update(idle=False, coverage="all")
    if values["goal"] == "links" and "extra_servers" not in query:
        values["extra_servers"] = values["goal_extra"]
    if values["radius_min"] > values["radius_max"]:
        values["radius_min"], values["radius_max"] = values["radius_max"], values["radius_min"]
        problems.append("The radii in this address were the wrong way round, so they were swapped.")
    if both := [key for key in values["require"] if key in values["off"]]:
        values["require"] = [key for key in values["require"] if key not in both]
        problems.append(f"This address pays for {some(both, 3)} and switches it off; it is off.")
    return values, problems


def written(values: Values, dataset: Dataset, names: Collection[str] = ()) -> dict[str, list[str]]:
    """Return the query for the named parameters, or all. Most are left out at their default."""
    always = (*_ALWAYS_WRITTEN, *(["extra_servers"] if values["goal"] == "links" else []))
    return {
        name: parameter.write(values[name])
        for name, parameter in parameters(dataset, values["recipe"]).items()
        if (name in names or not names) and (name in always or values[name] != parameter.default)
    }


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
    instead = f"{parameter.write(value)[0]} is used" if value != "" else "it is ignored"
    problems.append(_problem(name, text, parameter, instead))
    return value


def _problem(name: str, text: str, parameter: Parameter, instead: str) -> str:
    return f"In this address, {name}={text[:40]} is not {parameter.expected}, so {instead}."
