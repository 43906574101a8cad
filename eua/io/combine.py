"""Make one dataset of a sites file and a users file, checking each against the other."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import geopandas as gpd
import numpy as np

from eua.errors import InputError
from eua.io import labels, layout, plausibility
from eua.io.account import what_was_read, without_folders
from eua.io.columns import ignoring, picking
from eua.io.headings.units import CORE, Unit
from eua.io.headings.vocabulary import KNOWN_RESOURCES, NAMED_RESOURCES, PLAIN_RESOURCE
from eua.io.links import read_links
from eua.io.points import Reading
from eua.io.tables.assumptions import assuming
from eua.io.tables.table import SITES, USERS, Table
from eua.io.values.positions import GIVE_A_CRS
from eua.model.coverage import nearest_metres
from eua.model.currencies import one_currency
from eua.model.labels import NO_LABELS
from eua.remedies import Doubt, Message
from eua.scenarios.dataset import Dataset, Steps, resource_in
from eua.words import distance

_FAR_M = 200_000  # beyond every radius by this much, users are in another place altogether
_WIDEST_PLANE_DEGREES = 4  # 440 km, where a distance is off by a quarter of a percent


def combine(
    sites: Reading | None,
    users: Reading | None,
    named: Sequence[str] = (),
    links: Table | None = None,
    link_picks: Mapping[str, str] | None = None,
    steps: Steps | None = None,
    *,
    keep_labels: bool = True,
) -> Dataset:
    """Make the dataset. `named` are the resources that a person asked for, which must be there."""
    sites, users = (each and replace(each, table=each.table.copy()) for each in (sites, users))
    if not named:
        sites, users = _without_lone_plain(sites, users), _without_lone_plain(users, sites)
    sites, users = _on_one_plane(sites, users)
    if sites is not None and links is None:
        sites = layout.merge_or_doubt_masts(sites)
    given = [reading for reading in (sites, users) if reading is not None]
    if not given:
        raise InputError("no file was given; give a sites file, a users file or both")
    plausibility.doubt_columns(sites, users, linked=links is not None)
    kept = {each.role: labels.read_labels(each) if keep_labels else {} for each in given}
    accounts = [what_was_read(each, kept[each.role]) for each in given]
    notes = [note for each in accounts for note in each]
    names = named or KNOWN_RESOURCES
    offered, needed = ([n for n in names if each and n in each.columns] for each in (sites, users))
    if absent := [resource_in(name) for name in named if name not in offered + needed]:
        raise given[0].table.refusal(f"no column for the resource {absent[0]!r}; add one")
    linked, link_doubts = None, list[Doubt]()
    currency = _currency(given)
    if links is not None:
        if not (sites and users):
            raise links.refusal("links need both a sites file and a users file; give both")
        linked, said, link_doubts, currency = read_links(
            links, sites, users, link_picks or {}, currency
        )
        notes += said
    if sites and users:
        if links is None:
            layout.doubt_degrees(sites, users)
            _refuse_far_apart(sites, users)
        if offered and needed:
            for name in needed:
                users = _in_the_sites_units(sites, users, name, notes)
            needed = [name for name in needed if name in users.columns]
            if unused := [name for name in offered if name not in needed]:
                notes.append(f"No user needs {', '.join(unused)}, so it limits nothing.")
    hints, price_hint = _hints(sites, users, offered, needed, linked=links is not None)
    notes += [*hints, *_channel_width(sites, offered, needed)]
    paths = [each.table.name for each in given] + ([links.name] if links else [])
    doubts = [doubt for each in given for doubt in each.table.doubts] + link_doubts
    return Dataset(
        name=" + ".join(dict.fromkeys(PurePath(reading.table.name).name for reading in given)),
        sites=sites.frame if sites else None,
        users=users.frame if users else None,
        resources=tuple(map(resource_in, needed or offered)),
        notes=tuple(without_folders(each, paths) for each in notes),
        account=tuple(without_folders(each[0], paths) for each in accounts),
        doubts=tuple(
            replace(each, finding=without_folders(each.finding, paths)) for each in doubts
        ),
        site_labels=labels.by_heading(sites.table, kept[SITES]) if sites else NO_LABELS,
        user_labels=labels.by_heading(users.table, kept[USERS]) if users else NO_LABELS,
        unkept=labels.left_out(users, kept[USERS]) if users else (),
        links=linked,
        steps=steps,
        currency=currency,
        units=_units(given, needed or offered),
        price_hint=without_folders(price_hint, paths) if price_hint else "",
    )


def _currency(given: Sequence[Reading]) -> str:
    """Return the currency of the sites' prices and the users' cloud costs, which must be one."""
    currency = ""
    for reading in given:
        for field in reading.amounts.keys() & {"price", "cloud_cost"}:
            own = reading.amounts[field].currency
            if (same := one_currency(currency, own)) is None:
                problem = f"it is in {own}, and the sites' prices in {currency}; use one"
                raise reading.table.error(None, reading.columns[field].at, problem)
            currency = same
    return currency


def _units(given: Sequence[Reading], resources: Sequence[str]) -> tuple[tuple[str, Unit], ...]:
    """Return the unit of each resource that has one. The sites' comes before the users'."""
    units = {
        resource_in(name): unit
        for reading in reversed(given)
        for name in resources
        if name in reading.amounts and (unit := reading.amounts[name].unit)
    }
    return tuple(units.items())


def _hints(
    sites: Reading | None,
    users: Reading | None,
    offered: list[str],
    needed: list[str],
    *,
    linked: bool,
) -> tuple[list[str], str]:
    """Return the notes on columns that might hold what is lacking, and one more for prices."""
    hints, price_hint = list[str](), ""
    for reading, given, other in ((sites, offered, needed), (users, needed, offered)):
        if reading is None:
            continue
        wanted: dict[str, Sequence[str]] = {}
        if reading is sites and not linked and "radius_m" not in reading.columns:
            wanted["radius"] = ["radius_m"]
        if reading is users and not given and plausibility.lacks_count(reading):
            wanted["count of people"] = ["count"]
        if not given:
            wanted["capacity" if reading is sites else "workload"] = other or KNOWN_RESOURCES
        # A resource that is passed over would make any plan look better.
        only_named = [name for name in NAMED_RESOURCES if given and name not in given]
        unpriced = reading is sites and "price" not in reading.columns
        only_named += ["price"] * unpriced
        wanted |= {name: [name] for name in only_named}
        notes = plausibility.might_hold(reading, wanted, only_named)
        hints += notes.values()
        if unpriced:  # if prices are generated, a column that is left over is worth naming
            price_hint = plausibility.might_hold(reading, wanted, only_named[:-1]).get(
                ("price",), ""
            )
    return hints, price_hint


def _channel_width(sites: Reading | None, offered: list[str], needed: list[str]) -> list[str]:
    if sites and "bandwidth" in offered and not needed and not sites.columns["bandwidth"].picked:
        unit = sites.amounts["bandwidth"].unit
        if (unit is None and len(offered) == 1) or (unit and unit.family == "hz"):
            taken = (
                f"{sites.table.name}: {sites.heading('bandwidth')!r} was taken as each site's "
                "capacity. If it is the radio channel's width, ignore it: "
            )
            return [Message(taken, ignoring("bandwidth", SITES))]
    return []


def _on_one_plane(
    sites: Reading | None, users: Reading | None
) -> tuple[Reading | None, Reading | None]:
    """Move points in plain metres to the equator, where they are true to scale."""
    planar = [each for each in (sites, users) if each and each.positions.planar]
    if not planar:
        return sites, users
    middle = np.median(planar[0].positions.points, axis=0).round()

    def moved(reading: Reading | None) -> Reading | None:
        if reading is None or not reading.positions.planar:
            return reading
        points = reading.positions.points - middle
        if np.abs(points).max() > _WIDEST_PLANE_DEGREES:
            problem = "its points are too far apart for plain metres; "
            raise reading.table.refusal(problem, GIVE_A_CRS)
        frame = reading.frame.set_geometry(gpd.points_from_xy(*points.T), crs=4326)
        return replace(reading, frame=frame, positions=replace(reading.positions, points=points))

    return moved(sites), moved(users)


def _without_lone_plain(reading: Reading | None, other: Reading | None) -> Reading | None:
    """Drop a plain capacity or demand beside named resources, unless both files have one."""
    column = reading.columns.get(PLAIN_RESOURCE) if reading else None
    if reading is None or column is None or column.picked:
        return reading
    fields = {*reading.columns, *(other.columns if other else ())}
    if (other and PLAIN_RESOURCE in other.columns) or fields.isdisjoint(NAMED_RESOURCES):
        return reading
    return _without(reading, PLAIN_RESOURCE)


def _without(reading: Reading, name: str) -> Reading:
    columns = {field: column for field, column in reading.columns.items() if field != name}
    return replace(reading, columns=columns, frame=reading.frame.drop(columns=name))


def _in_the_sites_units(sites: Reading, users: Reading, name: str, notes: list[str]) -> Reading:
    asked = users.amounts[name]
    where = f"{users.table.name}, column {users.heading(name)!r}"
    if name not in sites.columns:
        if not asked.values.any():
            return _without(users, name)
        needs = f"{users.table.name} needs it (column {users.heading(name)!r})"
        pick, ignore = picking(name, SITES), ignoring(name, USERS)
        problem = f"no {name} column, but {needs}; pick it ("
        raise sites.table.refusal(problem, pick, "), or ignore it (", ignore, ")")
    ours, theirs = asked.unit, sites.amounts[name].unit
    if "cores" in (ours and ours.family, theirs and theirs.family):  # what a bare number means
        ours, theirs = ours or CORE, theirs or CORE
    other = f"{sites.heading(name)!r} in {sites.table.name}"
    stated = picking(name, USERS if ours is None or theirs else SITES, units=None)
    headings = f"{sites.heading(name)}\n{users.heading(name)}"
    spellings = set(re.findall(r"(?<![a-zA-Z])[KMGT]([bB])\b(?!/)", headings))
    if ours and theirs and ours.family == theirs.family == "data" and len(spellings) > 1:
        problem = f"{where}: beside {other}, a small b may mean bits or bytes; "
        raise InputError(Message(problem, "say which (", stated, ")"))
    if ours and theirs and ours.family != theirs.family:
        problem = f"{where}: its unit does not convert to that of {other}; "
        raise InputError(Message(problem, "use the same in both, or state it (", stated, ")"))
    if ours and theirs and (ratio := theirs.size / ours.size) != 1:
        notes.append(
            f"Users' {name} was converted at {ratio:,.10g} {ours.name} to 1 {theirs.name}."
        )
        return replace(users, frame=users.frame.assign(**{name: asked.values / ratio}))
    if (only := ours or theirs) and not (ours and theirs):
        taken = (
            f"Only one of {users.heading(name)!r} in {users.table.name} and {other} has a unit, so "
            f"both were taken to be in {only.name}. "
        )
        notes.append(Message(taken, "If not, give the other's: ", stated, "."))
    return users


def _refuse_far_apart(sites: Reading, users: Reading) -> None:
    site_at, user_at = (each.positions.points for each in (sites, users))
    far = _FAR_M + (sites.frame["radius_m"].max() if "radius_m" in sites.frame else 0)
    is_unlimited = "unlimited-range" in sites.table.assumed
    if is_unlimited or nearest_metres(user_at[:100], site_at).min() <= far:
        return
    gaps = nearest_metres(user_at, site_at)
    if gaps.min() <= far:
        return
    remedy = "check that both files are of the same place, and the signs of their coordinates"
    swapped = user_at[np.abs(user_at[:, 0]) <= 90, ::-1]
    if len(swapped) and nearest_metres(swapped, site_at).min() <= far:
        finding = "latitude and longitude look swapped in one of the files; "
        either = Message(assuming("swapped-users"), " or ", assuming("swapped-sites"))
        remedy = Message(finding, "swap them, or say which: ", either)
    elif sites.table.doubts:
        remedy = Message(remedy, ". ", sites.table.doubts[-1].message(end=""))
    elif "radius_m" not in sites.frame:
        remedy = Message(remedy, ". If sites reach that far: ", assuming("unlimited-range"))
    column = users.columns["latitude"].at if "latitude" in users.columns else None
    problem = f"the users are nowhere near any server in {sites.table.name} "
    nearest = f"(this one is nearest, at {distance(gaps.min())}); "
    raise users.table.error(int(np.argmin(gaps)), column, problem, nearest, remedy)
