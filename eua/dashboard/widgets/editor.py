"""The inspector's controls for a server or a crowd."""

import math

import streamlit as st

from eua import limits
from eua.dashboard import text
from eua.dashboard.workbench import bindings, edits
from eua.dashboard.workbench.scenario import Scenario


def server(scenario: Scenario, key: str) -> None:
    new = scenario.site_ids.index(key) if key in scenario.site_ids else None
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        st.number_input(
            "Size (%)", 0.0, step=25.0, format="%g", help="Its capacity, as a share of the usual.",
            **bindings.control(
                f"size-{key}", float(edits.sizes().get(key, 100)),
                lambda percent: edits.resize([key], percent),
            ),
        )  # fmt: skip
        if new is not None:
            usual = scenario.all_on.radius_m[scenario.all_on.server_ids.index(key)]
            given = scenario.setup.changes.sites[new].radius_m
            radius = float(usual if given is None else given)
            st.number_input(
                "Radius (m)", 0.0, step=50.0, format="%g", placeholder="No limit",
                **bindings.control(
                    f"radius-{key}", None if math.isinf(radius) else radius,
                    lambda metres: edits.alter("site", new, radius_m=metres),
                ),
            )  # fmt: skip
    with st.container(horizontal=True, gap="xsmall"):
        off = key in scenario.setup.changes.without
        st.button("Switch on" if off else "Switch off", on_click=edits.switch, args=(scenario, key))
        if new is not None:
            st.button("Remove", on_click=edits.remove_sites, args=([new], scenario.site_ids))


def crowd(scenario: Scenario, number: str) -> bool:
    """Show the controls of the crowd with this number, and return whether there is one."""
    crowds = scenario.setup.changes.crowds
    if number not in map(str, range(1, len(crowds) + 1)):
        return False
    index = int(number) - 1
    text.heading("A crowd")
    st.number_input(
        "People", 1, limits.MAX_PEOPLE, step=10,
        **bindings.control(
            f"people-{number}", crowds[index].people,
            lambda people: edits.alter("crowd", index, people=people),
        ),
    )  # fmt: skip
    text.muted("They need what the other users need. Drag the dashed ring to move them.")
    st.button("Remove", on_click=edits.remove_crowds, args=([index],))
    return True
