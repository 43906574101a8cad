"""Everything that one drawing of a map needs, as plain data for the browser."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from eua.arrays import CLOUD, Ints, Mask, members, positions_in, renumber, starts_of
from eua.model.instance import Instance
from eua.model.results.cost_words import mix, total_gap
from eua.model.results.result import Result
from eua.reports.maps.city import city
from eua.reports.maps.colours import PALETTE, neighbourly_colours
from eua.reports.maps.frame import Frame
from eua.reports.tables import cloud_reasons, plan_with_cloud, utilisation
from eua.words import count

MOST_USERS = 3000  # the browser slows with more map objects, so `city.js` draws the users
MOST_SERVERS = 3000  # for the same reason, idle servers are then sampled
_MOST_PARTS = 6  # lines in a user's tooltip
_MOST_REACH = 50_000  # pairs of a link table that are sent with every map


class Handle(NamedTuple):
    """Something that was added, and can be dragged."""

    kind: str  # "server" or "crowd"
    id: str
    latitude: float
    longitude: float
    title: str


@dataclass(frozen=True)
class View:
    """How to draw a result."""

    frame: Frame | None = None
    coverage: str = "hired"  # whose circles are drawn: "none", "hired" or "all"
    selected: tuple[str, str] | None = None  # "server" or "user", and the id
    labels: Mapping[str, str] = field(default_factory=dict)  # by server id
    ringed: Set[str] = frozenset()
    ring_legend: str = ""
    full: Instance | None = None  # the instance before any server was switched off
    colours_from: Result | None = None  # its hired servers keep their colours
    go_to: tuple[str, list[list[float]]] | None = None  # a token, and positions to show
    highlight_clicks: bool = True
    dropped: Sequence[tuple[float, float]] = ()  # the positions of another plan's servers
    tools: Sequence[str] = ()  # what a click can do, beyond inspecting: "site", "crowd" or "off"
    handles: Sequence[Handle] = ()


def scene(result: Result, view: View) -> dict[str, Any]:
    instance = result.instance
    frame = view.frame or Frame.around(instance.server_positions, instance.user_positions)
    chosen = dict([view.selected] if view.selected else [])
    users, servers = _shown(result, chosen, view)
    shown_as = positions_in(servers, instance.n_servers)
    colours = server_colours(result, view.colours_from)
    city_layer, notice = (
        city(result, frame, shown_as) if instance.n_users > MOST_USERS else (None, "")
    )
    share = utilisation(result).max(axis=1)
    spare = set(result.spare)

    def server_row(server: int, at: list[float]) -> dict[str, Any]:
        key, load = instance.server_ids[server], int(result.users_per_server[server])
        detail = f"{count(load, 'user')}, {share[server]:.0%} full"
        if key in spare:
            detail = "Spare: hired, in case another fails"
        elif instance.is_required[server]:
            detail += ". Already paid for"
        if rented := result.machines.get(key):
            detail += f"\nRents {mix(rented)}"
        return {
            "id": key,
            "name": instance.server_names[server],
            "at": at,
            "radius": float(instance.radius_m[server]),
            "colour": colours.get(key),
            "detail": detail if result.is_hired[server] else "Not hired",
            "spare": key in spare,
            "paid": bool(instance.is_required[server]),
            "ring": key in view.ringed,
            "label": view.labels.get(key),
        }

    return {
        "bounds": [[frame.south, frame.west], [frame.north, frame.east]],
        "servers": list(
            map(server_row, servers, frame.lat_lng(instance.server_positions[servers]))
        ),
        "users": {
            "id": [instance.user_ids[user] for user in users],
            "name": [instance.user_names[user] for user in users],
            "at": frame.lat_lng(frame.fanned_out(instance.user_positions[users])),
            "server": renumber(result.assignment[users], shown_as).tolist(),
            "detail": _details(result, users),
            "must": np.flatnonzero(marked_as_must(result)[users]).tolist(),
            "moved": np.minimum(result.moved_users[users], 1).tolist(),
        },
        "crowds": None if instance.counts is None else _crowds(result, users, shown_as),
        "reach": None if instance.links is None else _reach(instance, users, servers, chosen),
        "off": _switched_off(instance, view.full, frame),
        "dropped": frame.lat_lng(np.reshape(view.dropped, (-1, 2))),
        "tools": view.tools,
        "handles": [
            {**each._asdict(), "at": frame.lat_lng(np.array([(each.longitude, each.latitude)]))[0]}
            for each in view.handles
        ],
        "coverage": view.coverage,
        "selected": view.selected,
        "ringLegend": view.ring_legend,
        "highlightClicks": view.highlight_clicks,
        "gap": total_gap(result),  # the benchmark waits for it to fall
        "city": city_layer,
        "goTo": view.go_to and [view.go_to[0], frame.lat_lng(np.array(view.go_to[1]))],
        "notice": f"{notice} {_idle_notice(result, len(servers))}".strip(),
    }


def marked_as_must(result: Result) -> Mask:
    """Return which rows are marked as having to be served. On a city, only those left out are."""
    instance = result.instance
    if instance.must_serve is None:
        return np.zeros(instance.n_users, dtype=bool)
    people = result.unserved if instance.n_users > MOST_USERS else instance.people
    return instance.must_serve & (people > 0)


def _details(result: Result, users: Ints) -> list[str]:
    if not len(users):
        return []
    instance, reasons = result.instance, cloud_reasons(result)
    plan, lengths = plan_with_cloud(result)
    starts, details = starts_of(plan.user, instance.n_users), []
    must = marked_as_must(result)
    for user in users.tolist():
        lines = ["Must be served"] if must[user] else []
        for part in range(starts[user], starts[user + 1])[:_MOST_PARTS]:
            if (server := plan.server[part]) == CLOUD:
                line = f"Cloud: {reasons[user] or 'nobody is here'}"
            else:
                length = instance.gauge.show(lengths[part])
                line = f"{length} from server {instance.server_ids[server]}"
            lines.append(
                line if instance.counts is None else f"{count(plan.count[part], 'user')}. {line}"
            )
        details.append("\n".join(lines))
    return details


def _crowds(result: Result, users: Ints, shown_as: Ints) -> dict[str, Any]:
    """Return each row's people and unserved people, and split rows' links to other servers."""
    instance, plan = result.instance, result.plan
    others = plan.where(plan.server != result.assignment[plan.user])
    others = others.renumbered(positions_in(users, instance.n_users), shown_as)
    return {
        "count": instance.people[users].tolist(),
        "unserved": result.unserved[users].tolist(),
        "splits": np.column_stack([others.user, others.server]).tolist(),
    }


def _reach(
    instance: Instance, users: Ints, servers: Ints, chosen: Mapping[str, str]
) -> dict[int, list[int]]:
    """Return whom each server reaches by a table of links, or only the selected one if large."""
    pairs = instance.coverage.among(users, servers)
    own = members(pairs.server, len(servers))
    return {
        index: pairs.user[own[index]].tolist()
        for index, server in enumerate(servers.tolist())
        if len(pairs) <= _MOST_REACH or instance.server_ids[server] == chosen.get("server")
    }


def _shown(result: Result, chosen: Mapping[str, str], view: View) -> tuple[Ints, Ints]:
    """Return the users and servers that are map objects. A city's layer draws the other users."""
    instance = result.instance
    users, servers = np.arange(instance.n_users), np.arange(instance.n_servers)
    if instance.n_servers > MOST_SERVERS:
        marked = {chosen.get("server"), *view.ringed}
        wanted = result.is_hired | [each in marked for each in instance.server_ids]
        idle = np.random.default_rng(0).permutation(servers[~wanted])[:MOST_SERVERS]
        servers = np.union1d(servers[wanted], idle)
    if instance.n_users > MOST_USERS:
        special = np.flatnonzero(marked_as_must(result) | (result.moved_users > 0))
        if chosen.get("user") in instance.user_ids:
            special = np.append(instance.user_ids.index(chosen["user"]), special)
        if instance.links is not None and chosen.get("server") in instance.server_ids:
            own = instance.coverage.server == instance.server_ids.index(chosen["server"])
            special = np.append(instance.coverage.user[own], special)
        users = np.unique(special[:MOST_USERS])
    return users, servers


def server_colours(result: Result, earlier: Result | None) -> dict[str, str]:
    instance, hired = result.instance, np.flatnonzero(result.is_hired)
    picks = neighbourly_colours(instance.server_positions[hired])
    colours = {
        instance.server_ids[i]: PALETTE[pick] for i, pick in zip(hired.tolist(), picks, strict=True)
    }
    kept = server_colours(earlier, None) if earlier else {}
    return {key: kept.get(key, colour) for key, colour in colours.items()}


def _switched_off(instance: Instance, full: Instance | None, frame: Frame) -> list[dict[str, Any]]:
    if full is None:
        return []
    on = set(instance.server_ids)
    off = [server for server, key in enumerate(full.server_ids) if key not in on]
    return [
        {"id": full.server_ids[i], "name": full.server_names[i], "at": at, "detail": "Switched off"}
        for i, at in zip(off, frame.lat_lng(full.server_positions[off]), strict=True)
    ]


def _idle_notice(result: Result, shown: int) -> str:
    idle = result.instance.n_servers - result.hired
    drawn = shown - result.hired
    return f"{drawn:,} of {idle:,} idle servers are drawn." if drawn < idle else ""
