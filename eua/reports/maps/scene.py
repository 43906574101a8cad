"""Everything that one drawing of a map needs, as plain data for the browser."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from eua.arrays import Ints, Mask, marked, members, positions_in
from eua.model.instance import Instance, refuse_without_positions
from eua.model.results.cost_words import mix, total_gap
from eua.model.results.result import Result
from eua.reports.maps.colours import Colouring, colour_choice, colour_choices, colouring
from eua.reports.maps.fading import circle_opacity, link_opacity
from eua.reports.maps.frame import Frame
from eua.reports.maps.legend import CITY_ROWS, distant_legend, legend
from eua.reports.maps.users import drawn_rows, user_columns
from eua.reports.maps.view import View
from eua.reports.tables import fullness, utilisation
from eua.solvers.turns import turns
from eua.words import count

MOST_SERVERS = 3000  # each is described in full, so beyond this the idle ones are sampled
_MOST_REACH = 50_000  # pairs of a link table that are sent with every map


def scene(result: Result, view: View) -> dict[str, Any]:
    """Return what `plan.js` draws. Users and servers refer to each other by their places in it."""
    refuse_without_positions(result.instance, "a map")
    instance, colours = result.instance, colouring(result, view)
    frame = view.frame or Frame.around(instance.server_positions, instance.user_positions)
    chosen = dict([view.selected] if view.selected else [])
    rows = drawn_rows(result, _chosen_users(instance, chosen))
    servers = _drawn_servers(result, {chosen.get("server", ""), *view.ringed})
    shown_as = positions_in(servers, instance.n_servers)
    users, notice = user_columns(result, rows, frame, shown_as, colours)
    is_city = instance.n_users > CITY_ROWS
    return {
        "bounds": [[frame.south, frame.west], [frame.north, frame.east]],
        "servers": _server_rows(result, servers, frame, view, colours),
        "users": users,
        "reach": None if instance.links is None else _reach(instance, rows, servers, chosen),
        "off": _switched_off(instance, view.full, frame),
        "dropped": frame.lat_lng(np.reshape(view.dropped, (-1, 2))),
        "tools": view.tools,
        "handles": [
            {**each._asdict(), "at": frame.lat_lng(np.array([(each.longitude, each.latitude)]))[0]}
            for each in view.handles
        ],
        "coverage": view.coverage,
        "opacity": {
            "links": link_opacity(result, frame),
            "hired": circle_opacity(instance.radius_m[result.is_hired], frame),
            "all": circle_opacity(instance.radius_m[servers], frame),
        },
        "colourBy": colour_choice(result, view),
        "colourChoices": colour_choices(result) if view.offers_colours else [],
        "legend": legend(result, view, colours),
        "distantLegend": distant_legend(result, view) if is_city else None,
        "notice": f"{notice} {_idle_notice(result, len(servers))}".strip(),
        "description": _description(result),
        "selected": view.selected,
        "highlightClicks": view.highlight_clicks,
        "goTo": view.go_to and [view.go_to[0], frame.lat_lng(np.array(view.go_to[1]))],
        "replay": _replay(result, view) if len(rows) == instance.n_users else None,
        "gap": total_gap(result),  # the benchmark waits for it to fall
    }


def _description(result: Result) -> str:
    """Return what a screen reader says of the map."""
    served = f"{count(result.allocated, 'user')} on {count(result.hired, 'server')}"
    return f"Map: {served}, {int(result.unserved.sum()):,} in the cloud"


def _server_rows(
    result: Result, servers: Ints, frame: Frame, view: View, colours: Colouring
) -> list[dict[str, Any]]:
    instance, spare = result.instance, set(result.spare)
    loads, rows = fullness(result), []
    places = frame.lat_lng(instance.server_positions[servers])
    for server, at in zip(servers.tolist(), places, strict=True):
        key = instance.server_ids[server]
        detail = f"{count(int(result.users_per_server[server]), 'user')}, {loads[server]:.0%} full"
        if key in spare:
            detail = "Spare: hired, in case another fails"
        elif instance.is_required[server]:
            detail += ". Already paid for"
        if rented := result.machines.get(key):
            detail += f"\nRents {mix(rented)}"
        rows.append(
            {
                "id": key,
                "name": instance.server_names[server],
                "at": at,
                "radius": float(np.nan_to_num(instance.radius_m[server], posinf=0)),  # 0 draws none
                "colour": colours.servers.get(key),
                "load": round(float(loads[server]), 3),
                "detail": detail if result.is_hired[server] else "Not hired",
                "spare": key in spare,
                "paid": bool(instance.is_required[server]),
                "ring": key in view.ringed,
                "badge": view.badges.get(key),
            }
        )
    return rows


def _replay(result: Result, view: View) -> dict[str, Any] | None:
    """Return the rows in the order of their turns, and the room that one person of each takes."""
    if view.replay_as is None or not result.allocated:
        return None
    instance = result.instance
    fullest = utilisation(result).argmax(axis=1)[result.assignment]
    needs = instance.workload.copy()
    needs[result.plan.user] = result.taken / result.plan.count[:, None]  # which levels decide
    size = needs[np.arange(instance.n_users), fullest]
    note = "" if view.replay_as == result.solver else "It planned for everyone at once"
    return {"order": turns(instance, result.request, view.replay_as), "size": size, "note": note}


def _chosen_users(instance: Instance, chosen: Mapping[str, str]) -> Mask:
    """Mark the selected user, or those whom a table of links gives the selected server."""
    users = np.zeros(instance.n_users, dtype=bool)
    if "user" in chosen:
        users = marked(instance.user_ids, [chosen["user"]])
    if instance.links is not None and chosen.get("server") in instance.server_ids:
        own = instance.coverage.server == instance.server_ids.index(chosen["server"])
        users[instance.coverage.user[own]] = True
    return users


def _drawn_servers(result: Result, wanted_ids: set[str]) -> Ints:
    servers = np.arange(result.instance.n_servers)
    if len(servers) <= MOST_SERVERS:
        return servers
    wanted = result.is_hired | marked(result.instance.server_ids, wanted_ids)
    idle = np.random.default_rng(0).permutation(servers[~wanted])[:MOST_SERVERS]
    return np.union1d(servers[wanted], idle)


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
