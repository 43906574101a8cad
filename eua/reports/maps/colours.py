"""The colours of servers and users: by server, by a link's length, by level or by a column."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from eua.arrays import CLOUD, Floats, Ints, sum_by
from eua.errors import InputError
from eua.model.coverage import earth_centred
from eua.model.labels import BLANK, Label
from eua.model.levels import Level
from eua.model.results.result import Result
from eua.reports.maps.symbols import THEMES
from eua.reports.maps.view import BY_LENGTH, BY_LEVEL, BY_SERVER, View
from eua.words import some

# Mid-tones, so that each stands out on both a light and a dark map. Red is kept for the cloud, and
# there is no olive or brown, which is how red looks to many colour-blind people.
PALETTE = (
    *("#2B7BDE", "#FFA800", "#12AD85", "#B04FD9", "#00A9C7"),
    *("#E8579F", "#5B7C99", "#7FB2F0", "#6F6AE8", "#8E5A8C"),
)
CLOUD_COLOUR = THEMES["light"]["cloud"]
NEUTRAL = "#8A97A6"  # of servers while colour means something else, and of the rarest values
_BY_LENGTH = ("#E3B000", "#35B779", "#2A88A8", "#7248C4")  # darker is longer
_BY_LEVEL = ("#3F51D9", "#12AD85", "#F0B400")  # the ends and the middle of a scale, best first
_OTHER = "Other"


@dataclass(frozen=True, eq=False)
class Colouring:
    """The colour of each hired server and each row of users, and what the colours mean."""

    servers: dict[str, str]  # by id
    palette: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()  # for each colour of the palette
    users: Ints | None = None  # each row's place in the palette, or None to follow its server


def colour_choices(result: Result) -> list[str]:
    """Return what a map of this result can be coloured by, with the usual choice first."""
    levels = [] if result.levels is None else [BY_LEVEL]
    return [*levels, BY_SERVER, BY_LENGTH, *column_choices(result)]


def colour_choice(result: Result, view: View) -> str:
    """Return the choice that a view asks for, or the usual one if the result has no such."""
    choices = colour_choices(result)
    return view.colour_by if view.colour_by in choices else choices[0]


def column_choices(result: Result) -> dict[str, str]:
    """Return the heading of each of the users' own columns, by its name as a choice of colours."""
    headings, choices = result.instance.user_labels, {}
    ours = BY_SERVER, BY_LENGTH, *([] if result.levels is None else [BY_LEVEL])
    for heading in headings:
        name = heading
        while name in ours or (name != heading and name in headings):
            name += " (column)"
        choices[name] = heading
    return choices


def checked_colour_choice(result: Result, colour_by: str) -> str:
    """Return the choice of colours that has this name, in whatever case, or raise `InputError`."""
    choices = colour_choices(result)
    alike = [each for each in choices if each.casefold() == str(colour_by).casefold()]
    if not alike:
        known = some(choices, 8, "or")
        raise InputError(f"a map cannot be coloured by {colour_by!r}; choose {known}")
    return colour_by if colour_by in alike else alike[0]


def choice_for(result: Result, heading: str | None) -> str:
    """Return the choice that colours by a column of the users, or else "" for the usual one."""
    return next((name for name, each in column_choices(result).items() if each == heading), "")


def colouring(result: Result, view: View) -> Colouring:
    """Return the colours that a view asks for."""
    servers, choice = _server_colours(result, view.colours_from), colour_choice(result, view)
    if choice == BY_SERVER:
        return Colouring(servers)
    neutral, columns = dict.fromkeys(servers, NEUTRAL), column_choices(result)
    if choice in columns:
        return Colouring(neutral, *_by_label(result.instance.user_labels[columns[choice]]))
    return Colouring(neutral, *(_by_length if choice == BY_LENGTH else _by_level)(result))


def level_shades(levels: Sequence[Level]) -> dict[str, str]:
    """Return each level's colour by its name, from the best and darkest to the worst."""
    best_first = sorted(levels, key=lambda each: -each.quality)
    stops = np.array([list(bytes.fromhex(each[1:])) for each in _BY_LEVEL])
    places = np.linspace(0, len(stops) - 1, len(levels))
    shades = np.column_stack([np.interp(places, range(len(stops)), each) for each in stops.T])
    codes = (f"#{bytes(each.tolist()).hex().upper()}" for each in shades.round().astype(int))
    return dict(zip((each.name for each in best_first), codes, strict=True))


def _by_level(result: Result) -> tuple[tuple[str, ...], tuple[str, ...], Ints]:
    """Return a shade for each level. A row of many people has that of most of them."""
    assert result.levels is not None and result.plan.per_level is not None
    shades, names = level_shades(result.levels), list(result.people_per_level)
    people = sum_by(result.plan.user, result.plan.per_level, result.instance.n_users)
    commonest = people[:, [names.index(each) for each in shades]].argmax(axis=1)
    return tuple(shades.values()), tuple(shades), commonest


def main_lengths(result: Result) -> Floats:
    """Return the length of each row's link to the server that takes most of it, or else 0."""
    plan, lengths = result.plan, np.zeros(result.instance.n_users)
    is_main = plan.server == result.assignment[plan.user]
    lengths[plan.user[is_main]] = result.lengths[is_main]
    return lengths


def _by_length(result: Result) -> tuple[tuple[str, ...], tuple[str, ...], Ints]:
    """Return even, round classes. They go by the sites' reach, so that two plans share them."""
    reach, show = result.instance.coverage.length, result.instance.gauge.show
    rough = (float(np.quantile(reach, 0.9)) if len(reach) else 0) / len(_BY_LENGTH) or 1
    power = 10.0 ** math.floor(math.log10(rough))
    step = power * min((1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10), key=lambda at: abs(at * power - rough))
    limits = step * np.arange(1, len(_BY_LENGTH))
    labels = *(f"Under {show(each)}" for each in limits.tolist()), "Longer"
    classes = np.searchsorted(limits, main_lengths(result), side="right")
    return _BY_LENGTH, labels, np.where(result.assignment == CLOUD, 0, classes)


def _by_label(label: Label) -> tuple[tuple[str, ...], tuple[str, ...], Ints]:
    """Return a colour for each value, in order. Blanks, and the rarest of too many, are neutral."""
    values, rest = label.values, BLANK
    coloured = list(range(len(values) - 1))
    if len(coloured) > len(PALETTE):
        named = (at for at in coloured if values[at].casefold() != _OTHER.casefold())
        commonest = sorted(named, key=lambda at: -label.sizes[at])
        coloured, rest = sorted(commonest[: len(PALETTE)]), _OTHER
    place = np.full(len(values), len(coloured))
    place[coloured] = np.arange(len(coloured))
    palette = *PALETTE[: len(coloured)], NEUTRAL
    return palette, (*(values[at] for at in coloured), rest), place[label.codes]


def _server_colours(result: Result, earlier: Result | None) -> dict[str, str]:
    instance, hired = result.instance, np.flatnonzero(result.is_hired)
    picks = neighbourly_colours(instance.server_positions[hired])
    colours = {
        instance.server_ids[i]: PALETTE[pick] for i, pick in zip(hired.tolist(), picks, strict=True)
    }
    kept = _server_colours(earlier, None) if earlier else {}
    return {key: kept.get(key, colour) for key, colour in colours.items()}


def neighbourly_colours(positions: Floats) -> Ints:
    """Return for each point the index of the colour whose nearest wearer is farthest away."""
    colour = np.full(len(positions), -1)
    if not len(positions):
        return colour
    points = earth_centred(positions)
    ranks = range(1, min(3 * len(PALETTE), len(points)) + 1)
    for point, nearest in enumerate(KDTree(points).query(points, k=list(ranks))[1]):
        taken = [each for each in dict.fromkeys(colour[nearest].tolist()) if each >= 0]
        unused = [each for each in range(len(PALETTE)) if each not in taken]
        colour[point] = unused[0] if unused else taken[-1]
    return colour
