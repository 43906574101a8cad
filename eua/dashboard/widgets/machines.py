"""The catalogue of machines, as a table that can be edited or uploaded."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from eua.dashboard import streamlit_internals, text
from eua.dashboard.workbench import state
from eua.dashboard.workbench.catalogue import spelled
from eua.errors import InputError
from eua.io.formats import EXTENSIONS
from eua.io.machines import machines_and_notes
from eua.io.tables.source import named_file
from eua.model.instance import Instance
from eua.model.machines import Machine, check_catalogue, checked_machines
from eua.model.results.cost_words import machine_lines
from eua.model.results.result import Result
from eua.projects.goal import for_a_month, for_an_hour

_REFUSAL = "machines-refused"  # the plan that was then in force, and the reason
_NOTES = "machines-read"  # the machines that were uploaded, and how their file was read


def show(result: Result) -> None:
    instance, machines = result.instance, state.setup().goal.machines or ()
    text.muted(
        "A site may rent any mix of these that fits its capacity. Its own price is then a fee.",
        *machine_lines(result)[:1],
    )
    resources = list(
        dict.fromkeys([*instance.resources, *(k for each in machines for k, _ in each.resources)])
    )
    price = f"Price ({instance.currency or '$'} a month)"
    headings = enumerate([*resources, price], 1)
    config = {str(at): st.column_config.NumberColumn(name, min_value=0) for at, name in headings}
    key = f"catalogue-{hash((machines, *resources))}"  # another catalogue drops the edits
    rows = st.data_editor(
        _rows(machines, resources), key=key, num_rows="dynamic", hide_index=True, placeholder="",
        column_config={"0": st.column_config.TextColumn("Name"), **config},
    )  # fmt: skip
    outcome = st.container(gap="xsmall")
    with st.container(horizontal=True, vertical_alignment="center"):
        # It is not a callback, as that would miss the edit which the same click ends.
        if st.button("Use these machines", type="primary"):
            _use(lambda: (_machines_in(rows, resources, machines), ()), instance)
            st.rerun()
        key = f"file-machines-{st.session_state.get('catalogues-taken', 0)}"  # a new key empties it
        st.file_uploader(
            "Or upload a catalogue: name, resources, and `price` (an hour) or `price per month`",
            EXTENSIONS, key=key, on_change=_take, args=(key, instance),
        )  # fmt: skip
    refused_for, why = st.session_state.get(_REFUSAL, (None, ""))
    uploaded, notes = st.session_state.get(_NOTES, (None, ()))
    with outcome:
        if refused_for == state.setup():
            text.notice(f"The machines are as they were: {why}.", error=True)
        elif uploaded == machines:
            for note in notes:
                text.plain(note)


def _rows(machines: Sequence[Machine], resources: list[str]) -> pd.DataFrame:
    """Return the table. Its columns are numbered, as a resource may have any name."""
    columns = {"0": pd.Series([each.name for each in machines], dtype="string")}
    amounts = [[dict(each.resources).get(name, 0) for each in machines] for name in resources]
    for at, values in enumerate([*amounts, [for_a_month(each.price) for each in machines]], 1):
        columns[str(at)] = pd.Series(values, dtype=float)
    return pd.DataFrame(columns)


def _machines_in(
    rows: pd.DataFrame, resources: list[str], before: Sequence[Machine]
) -> list[Machine]:
    """Return the table's machines. A price that was not edited stays exactly as it was `before`."""
    machines, exact = [], {(at, for_a_month(m.price)): m.price for at, m in enumerate(before)}
    for number, (at, given, *amounts, monthly) in enumerate(rows.itertuples(), 1):
        name, pairs = "" if pd.isna(given) else given.strip(), zip(resources, amounts, strict=True)
        has = tuple((key, amount) for key, amount in pairs if not pd.isna(amount))
        if not name and not has and pd.isna(monthly):
            continue
        if not name:
            raise InputError(f"row {number} has no name; give it one")
        if pd.isna(monthly):
            raise InputError(f"row {number}, {name!r}, has no price; give it one")
        machines.append(Machine(name, has, exact.get((at, monthly), for_an_hour(monthly) or 0)))
    return machines


def _take(key: str, instance: Instance) -> None:
    session = st.session_state
    if (file := session[key]) is not None:
        session["catalogues-taken"] = session.get("catalogues-taken", 0) + 1
        streamlit_internals.forget_upload(file.file_id)
        given = named_file(file.name, file.getvalue())
        _use(lambda: machines_and_notes(given, state.dataset()), instance)


def _use(read: Callable[[], tuple[Sequence[Machine], Sequence[str]]], instance: Instance) -> None:
    try:
        found, notes = read()
        if machines := checked_machines(found or None):
            check_catalogue(machines, instance)
    except InputError as error:
        st.session_state[_REFUSAL] = state.setup(), str(error)
    else:
        st.session_state.pop(_REFUSAL, None)
        state.change(machine=spelled(machines))
        if notes:
            st.session_state[_NOTES] = state.setup().goal.machines, notes
