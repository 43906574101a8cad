"""The panel that describes the selected server or user."""

import numpy as np
import streamlit as st

from eua.arrays import CLOUD
from eua.dashboard import state
from eua.dashboard.parts import text
from eua.dashboard.parts.map_view import select
from eua.model.result import Result
from eua.reports.tables import alternatives, cloud_reasons, utilisation
from eua.solvers import colours_of
from eua.words import count, distance, money


def show(result: Result, place: str = "main") -> bool:
    """Returns whether anything in this result is selected."""
    kind, key = state.selection() or ("", "")
    instance = result.instance
    if kind == "server" and key in instance.server_ids:
        _server(result, instance.server_ids.index(key))
    elif kind == "user" and key in instance.user_ids:
        _user(result, instance.user_ids.index(key))
    else:
        return False
    st.button("Clear selection", key=f"clear-{place}", on_click=select, args=(None, ""))
    return True


def _server(result: Result, server: int) -> None:
    instance, users = result.instance, int(result.users_per_server[server])
    text.heading(f"Server {instance.server_ids[server]}")
    in_range = count(int(instance.coverage.per_server[server]), "user")
    price = (
        ""
        if instance.price is None
        else f"{money(instance.price[server], instance.currency)} an hour."
    )
    text.muted(
        instance.server_names[server],
        f"Reaches {distance(instance.radius_m[server])}, covering {in_range}. {price}",
    )
    share = utilisation(result)[server]
    fullest = np.isclose(share, share.max()) & (users > 0)
    text.plain(
        f"Serves {count(users, 'user')}. {_binding(result, server, fullest)}"
        if users
        else "Not hired."
    )
    colour = colours_of([result.solver])[result.solver]
    amounts = zip(instance.resources, result.load[server], instance.capacity[server], strict=True)
    rows = [
        text.Meter(name, f"{load:,.6g} of {capacity:,.6g}", share[k])
        for k, (name, load, capacity) in enumerate(amounts)
    ]
    text.meters(row._replace(colour=colour) if fullest[k] else row for k, row in enumerate(rows))


def _binding(result: Result, server: int, fullest: np.ndarray) -> str:
    instance = result.instance
    smallest = instance.amounts.demand[result.assignment == server].min(axis=0)
    exhausted = smallest > result.room[server]
    marked = exhausted if exhausted.any() else fullest
    names = [name for name, yes in zip(instance.resources, marked, strict=True) if yes]
    if len(names) == len(marked) > 1:
        return "Every resource binds." if exhausted.any() else "It has room to spare."
    listed = " and ".join(names)
    if exhausted.any():
        return f"It is full: {listed} {'binds' if len(names) == 1 else 'bind'}."
    return f"It has room to spare; {listed} would bind first."


def _user(result: Result, user: int) -> None:
    instance, server = result.instance, result.assignment[user]
    text.heading(f"User {instance.user_ids[user]}")
    needs = zip(instance.resources, instance.workload[user], strict=True)
    text.muted(instance.user_names[user], f"Needs {', '.join(f'{n} {a:g}' for n, a in needs)}.")
    if server == CLOUD:
        text.plain(f"Left to the cloud: {cloud_reasons(result)[user]}.")
    else:
        away = distance(result.distance_m[user])
        text.plain(f"Served by server {instance.server_ids[server]}, {away} away.")
    others = alternatives(result, user).query("state != 'serves this user'")
    if len(others):
        text.muted(f"{count(len(others), 'alternative')} in range:")
        others.columns = ["Server", "Metres", "State"]
        st.dataframe(others, hide_index=True, height=min(35 * len(others) + 38, 283))
