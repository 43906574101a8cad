"""The flags that change the instance."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from eua.errors import InputError

if TYPE_CHECKING:
    from eua.model.request.changes import Changes

_SIGNED = ("--add-site", "--add-crowd", "--growth", "--max-load", "--cloud-cost", "--link-cost")


def add_change_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("changes (all else stays as it was)").add_argument
    add("--growth", type=_percent, metavar="P",
        help="this many percent more users, or fewer, on the same servers")  # fmt: skip
    for flag, form, about in (
        ("--add-site", "LAT,LON", "one more server; may go on ,radius=M,capacity=A:B,price=P"),
        ("--add-crowd", "LAT,LON,PEOPLE", "more users at this point"),
        ("--resize", "[ID=]P", "a server, or all, at this percentage of its capacity"),
        ("--without", "ID", "switch a server off"),
        ("--require", "ID", "a server that is already paid for"),
    ):
        add(flag, action="append", default=[], metavar=form, help=f"{about} (repeatable)")
    add("--max-link", type=float, metavar="X",
        help="drop longer links: metres, or the table's unit")  # fmt: skip
    add("--max-load", type=_load, metavar="P%", help="plan no server fuller than this, as in 90%%")
    add("--site-radius", type=float, metavar="M", help="of a new site (the median)")
    add("--site-capacity", type=numbers, metavar="A,B,..", help="of a new site (the medians)")
    add("--site-price", type=float, metavar="P", help="of a new site, an hour (the median)")


def given_changes(options: argparse.Namespace, earlier: Changes) -> Changes:
    """Return the earlier changes with the flags'. Places are added, and a figure is replaced."""
    from eua.model.instance.places import Crowd, Site  # late, as --help needs no NumPy
    from eua.model.request.changes import Changes, parse_size

    usual = {
        "radius_m": options.site_radius,
        "capacity": options.site_capacity,
        "price": options.site_price,
    }
    builds = options.add_site or hasattr(options, "new_sites")
    if not builds and any(value is not None for value in usual.values()):
        raise InputError("a new site was sized, but none is added; add --add-site LAT,LON")
    sites = [
        replace(site, **{name: usual[name] for name in usual if getattr(site, name) is None})
        for site in map(Site.parse, options.add_site)
    ]
    sizes = dict([*earlier.sizes, *map(parse_size, options.resize)])
    still_off = (key for key in earlier.without if key not in options.require)
    still_required = (key for key in earlier.require if key not in options.without)
    return Changes(
        scale=sizes.pop("", earlier.scale),
        growth=earlier.growth if options.growth is None else options.growth,
        crowds=(*earlier.crowds, *map(Crowd.parse, options.add_crowd)),
        sites=(*earlier.sites, *sites),
        sizes=tuple(sizes.items()),
        without=tuple(dict.fromkeys([*still_off, *options.without])),
        require=tuple(dict.fromkeys([*still_required, *options.require])),
        max_link=earlier.max_link if options.max_link is None else options.max_link,
        max_load=earlier.max_load if options.max_load is None else options.max_load,
    )


def with_signed_values_joined(arguments: Sequence[str]) -> list[str]:
    """Join values such as -37.8,144.9 to their flags, or argparse would take them for flags."""
    joined: list[str] = []
    for word in arguments:
        if joined and joined[-1] in _SIGNED and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _percent(text: str) -> float:
    try:
        return float(text.removesuffix("%"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a percentage, as in 30") from None


def _load(text: str) -> float:
    percent = _percent(text)
    if 0 < percent <= 1 and not text.endswith("%"):
        raise argparse.ArgumentTypeError(
            f"{text!r} could be a share or a percentage; write {100 * percent:g}% or {text}%"
        )
    return percent


def numbers(text: str) -> tuple[float, ...]:
    try:
        return tuple(map(float, text.split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a list of numbers, as in 1,2,0.5"
        ) from None
