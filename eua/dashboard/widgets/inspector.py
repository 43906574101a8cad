"""The panel that describes the selected server or user."""

from functools import partial

import numpy as np
import streamlit as st

from eua.arrays import Mask
from eua.dashboard import text
from eua.dashboard.widgets import editor
from eua.dashboard.widgets.map_view import select
from eua.dashboard.workbench import bindings, edits, state
from eua.dashboard.workbench.scenario import Scenario, scenario_for
from eua.model.costs import machine_rents
from eua.model.links import shown_unit
from eua.model.results.cost_words import mix
from eua.model.results.fitting import least_demand
from eua.model.results.quality_words import at_each_level
from eua.model.results.result import Result
from eua.projects.goal import for_a_month
from eua.reports.tables import alternatives, cloud_reasons, utilisation
from eua.solvers import colours_of
from eua.words import count, distance, money

_MOST_PARTS = 8  # servers listed for one row of users, as many as fit beside the map


def show(result: Result, place: str = "main", editing: Scenario | None = None) -> bool:
    """Describe what is selected, and return whether anything is. `editing` adds its controls."""
    kind, key = state.selection() or ("", "")
    instance = result.instance
    if kind == "server" and key in instance.server_ids:
        server = instance.server_ids.index(key)
        _server(result, server)
        if editing is not None:
            editor.server(editing, key)
        if key in scenario_for(state.setup()).instance.server_ids:  # not a proposal's or a pin's
            _paid_for_toggle(key, key in instance.required, place)
        _use_of_resources(result, server)
    elif kind == "server" and editing is not None and key in editing.all_on.server_ids:
        text.heading(f"Server {key}")
        text.plain("Switched off.")
        editor.server(editing, key)
    elif kind == "user" and key in instance.user_ids:
        _user(result, instance.user_ids.index(key))
    elif not (kind == "crowd" and editing is not None and editor.crowd(editing, key)):
        return False
    st.button("Clear selection", key=f"clear-{place}", on_click=select, args=(None, ""))
    return True


def _paid_for_toggle(key: str, required: bool, place: str) -> None:
    st.toggle(
        "Already paid for",
        disabled=required and key not in state.value("require"),
        help="It then counts as hired, even with no users. A `required` column does the same.",
        **bindings.control(f"paid-{place}", required, partial(edits.mark, "require", [key])),
    )


def _server(result: Result, server: int) -> None:
    instance, users = result.instance, int(result.users_per_server[server])
    text.heading(f"Server {instance.server_ids[server]}")
    in_range = count(int(instance.coverage.totals(instance.people)[server]), "user")
    radius = "" if instance.links else f"{distance(instance.radius_m[server])}, covering "
    reach = f"Reaches {radius}{in_range}."
    if instance.price is not None:
        fee = "" if result.catalogue is None else "A fee of "
        reach += f" {fee}{_monthly(instance.price[server], instance.currency)}."
    text.muted(instance.server_names[server], reach)
    rented = result.machines.get(instance.server_ids[server])
    if rented and result.catalogue is not None and result.rented is not None:
        hourly = float(machine_rents(result.catalogue, result.rented)[server])
        text.plain(f"Rents {mix(rented)}, for {_monthly(hourly, instance.currency)}.")
    if users and rented:  # it could rent more, so its machines' room says little
        text.plain(f"Serves {count(users, 'user')}.")
    elif users and result.levels is not None:
        levels = at_each_level(result, result.plan.server == server)
        text.plain(f"Serves {count(users, 'user')}: {levels}. {_room_left(result, server)}")
    elif users:
        text.plain(f"Serves {count(users, 'user')}. {_room_left(result, server)}")
    else:
        text.plain("Hired, with no users." if result.is_hired[server] else "Not hired.")


def _monthly(hourly: float, currency: str) -> str:
    return f"{money(for_a_month(hourly) or 0, currency)} a month"


def _fullest(result: Result, server: int) -> Mask:
    share = utilisation(result)[server]
    return np.isclose(share, share.max()) & (result.users_per_server[server] > 0)


def _use_of_resources(result: Result, server: int) -> None:
    instance, share = result.instance, utilisation(result)[server]
    fullest = _fullest(result, server)
    colour = colours_of([result.solver])[result.solver]
    amounts = zip(instance.resources, result.load[server], result.capacity[server], strict=True)
    rows = [
        text.Meter(name, f"{load:,.10g} of {capacity:,.10g}".replace("inf", "no limit"), share[k])
        for k, (name, load, capacity) in enumerate(amounts)
    ]
    text.meters(row._replace(colour=colour) if fullest[k] else row for k, row in enumerate(rows))


def _room_left(result: Result, server: int) -> str:
    instance = result.instance
    if np.isinf(instance.capacity[server]).all():
        return "Its capacity has no limit."
    smallest = least_demand(result, result.plan.user[result.plan.server == server])
    exhausted = smallest > result.room[server]
    marked = exhausted if exhausted.any() else _fullest(result, server)
    names = [name for name, yes in zip(instance.resources, marked, strict=True) if yes]
    if exhausted.any() and instance.max_load < 100:
        return f"Another would make it more than {instance.max_load:g}% full."
    if len(names) == len(marked) > 1:
        return "It is full in every resource." if exhausted.any() else "It has room to spare."
    listed = " and ".join(names)
    if exhausted.any():
        return f"It is full: it has too little {listed} left for another."
    return f"It has room to spare; {listed} would run out first."


def _user(result: Result, user: int) -> None:
    instance = result.instance
    text.heading(f"User {instance.user_ids[user]}")
    needs = zip(instance.resources, instance.workload[user], strict=True)
    about = f"Needs {', '.join(f'{n} {a:g}' for n, a in needs)}."
    if result.levels is not None:  # which take the place of its own needs
        levels = at_each_level(result, result.plan.user == user)
        about = (
            levels
            and f"Level: {levels if instance.counts is not None else levels.removeprefix('1 at ')}."
        )
    text.muted(instance.user_names[user], about)
    if instance.must_serve is not None and instance.must_serve[user]:
        text.plain("Must be served.")
    own, counted = np.flatnonzero(result.plan.user == user), instance.counts is not None
    for part in own[:_MOST_PARTS]:
        who = f"{count(result.plan.count[part], 'user')} served" if counted else "Served"
        server, away = result.plan.server[part], instance.gauge.show(result.lengths[part])
        text.plain(f"{who} by server {instance.server_ids[server]}, {away} away.")
    if waiting := result.unserved[user]:
        who = f"{count(waiting, 'user')} left" if counted else "Left"
        text.plain(f"{who} to the cloud: {cloud_reasons(result)[user]}.")
    others = alternatives(result, user).query("state != 'serves this user'")
    if len(others):
        text.muted(f"{count(len(others), 'alternative')} in range:")
        unit, size = shown_unit(instance.links)
        others["length"] = (others["length"] / size).round(2)
        others.columns = ["Server", f"Link ({unit})", "State"]
        st.dataframe(others, hide_index=True, height=min(35 * len(others) + 38, 283))
