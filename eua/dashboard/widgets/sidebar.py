"""The scenario's controls."""

import math
import secrets
from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st

from eua.dashboard import text
from eua.dashboard.widgets import fields, goal_section, header, project
from eua.dashboard.workbench import bindings, solvers, state
from eua.dashboard.workbench.catalogue import spelled
from eua.dashboard.workbench.parameters import CHANGES, GOAL, SCENARIO, parameters
from eua.dashboard.workbench.scenario import Scenario, scenario_for
from eua.errors import EuaError, message_of
from eua.reports.maps.frame import Frame
from eua.scenarios.dataset import (
    Dataset,
    gives_capacities,
    gives_coverage,
    gives_workloads,
    points_of,
)
from eua.scenarios.generate import PAPER_WORKLOAD, SAMPLE_WORKLOAD
from eua.scenarios.invented import INVENTED, has_invented

_QUALITY = "Quality levels"
PRESETS: dict[str, tuple[str, dict[str, Any]]] = {
    "The paper's default": ("With room to spare, most servers need not be hired.", {}),
    "The author's samples": (
        "Shorter ranges, as in the first author's sample instances, give the paper's figures.",
        {"recipe": "sample"},
    ),
    "Scarce servers": ("With too few servers, some users must go to the cloud.", {"servers": 25}),
    "Small cells": (
        "With short ranges, geometry matters and quick rules lose users.",
        {"radius_min": 100, "radius_max": 150, "capacity": 150},
    ),
    "Mixed workloads": ("With users of three sizes, packing them well matters.", {"mixed": True}),
    "The later papers": (
        "Small cells, three workloads, and servers that stay the same as more users crowd them.",
        {"recipe": "tiered"},
    ),
    _QUALITY: (
        "Lower the capacity, and quality gives way before any user is turned away. Its goal takes "
        "the place of yours, and goes when you choose another scenario.",
        {"recipe": "tiered", "users": 250, "goal": "quality", "serve": "100%"},
    ),
    "The business case": (
        "With invented prices, the edge pays only where users are dense. Drag the cloud cost. "
        "Its goal and machines take the place of yours, and go when you choose another scenario.",
        {"radius_min": 100, "radius_max": 150, "capacity": 600, "prices": "generated"}
        | {"goal": "total-cost", "cloud_cost": 50.0, "link_cost": 10.0, "must_serve": 1.0}
        | {"machine": spelled(INVENTED)},
    ),
}
_RECIPES = {
    "stated": "As the paper states",
    "sample": "Like the author's samples",
    "tiered": "As the later papers have it",
}
_OWN = "Your own settings"


def show_beside(page: Callable[[Scenario], None], *, solver: bool = False) -> None:
    """Draw a page of the current scenario first, so that its map does not wait for the controls."""
    _reserve_room()
    scenario = None
    try:
        scenario = scenario_for(state.setup())
        page(scenario)
    except EuaError as error:
        refuse(error, scenario)
    _controls(solver)


def refuse(error: EuaError, scenario: Scenario | None = None) -> None:
    """Say why there is no plan, and show the chips, as removing one usually helps."""
    header.show("This plan cannot be made", "", scenario.original if scenario else None)
    text.notice(message_of(error).as_sentence(), error=True)


def draw(*, plan: bool = True) -> None:
    """Draw the sidebar. Without `plan`, leave out the goal and growth."""
    _reserve_room()
    _controls(solver=False, plan=plan)


def _reserve_room() -> None:
    """Open the sidebar at once, so that the page does not shift when the controls come."""
    st.sidebar.html('<div class="eua-brand">Edge user allocation</div>')


def _controls(solver: bool, plan: bool = True) -> None:
    dataset = state.dataset()
    with st.sidebar:
        project.buttons()
        if dataset.melbourne:
            _presets(dataset)
        _main_sliders(dataset)
        if plan:
            goal_section.show(dataset)
            _growth()
        if solver:
            solver_choice("Solver", **bindings.widget("solver", list(solvers.offered())))
        _sample()
        with st.expander("Advanced"):
            _advanced(dataset)
        _data_label(dataset)


def solver_choice(label: str, *, short: bool = False, **more: Any) -> None:
    offered = solvers.offered()
    about = "\n".join(f"- **{text.literal(e.label)}**: {e.description}" for e in offered.values())
    names = {name: each.label if short else each.in_full for name, each in offered.items()}
    st.selectbox(label, format_func=names.__getitem__, help=about, **more)


def recipe_choice(**more: Any) -> None:
    st.selectbox(
        "Recipe",
        format_func=_RECIPES.__getitem__,
        help="How radii and capacities are generated. The paper gives radii of 450–750 m. Its "
        "first author's sample instances suggest 150–220 m, which comes closer to its figures. "
        "The later papers have 100–150 m, three workloads, and capacities that ignore demand.",
        **bindings.control("recipe", state.value("recipe"), state.choose_recipe, list(_RECIPES)),
        **more,
    )


def _presets(dataset: Dataset) -> None:
    now, known = state.values(), parameters(dataset, state.value("recipe"))
    changed = {name: now[name] for name in SCENARIO if now[name] != known[name].default}
    # The catalogue stands for a preset's goal, so that the cloud cost can be dragged within it.
    changed |= {"machine": now["machine"]} if now["machine"] == spelled(INVENTED) else {}
    telling = {*SCENARIO, "machine"}
    settings = {
        name: {k: v for k, v in p[1].items() if k in telling} for name, p in PRESETS.items()
    }
    shown = next((name for name in PRESETS if settings[name] == changed), _OWN)
    has_its_goal = now["goal"] == "quality" and not now["level"]
    but_for_capacity = {name: value for name, value in changed.items() if name != "capacity_mean"}
    if shown == _QUALITY or but_for_capacity == settings[_QUALITY]:  # which is there to be dragged
        shown = _QUALITY if has_its_goal else _OWN

    def apply(name: str) -> None:
        if name in PRESETS:
            values = PRESETS[name][1]
            # A preset's goal replaces the visitor's, and does not outlast the preset.
            has_goal = "goal" in values or has_invented(state.setup().goal.machines)
            has_goal |= shown == _QUALITY
            goal = (*GOAL, "prices", "must_serve") if has_goal else ()
            state.reset(*SCENARIO, *CHANGES, *goal, "selected", **values)

    about = "\n".join(f"- **{name}**: {point}" for name, (point, _) in PRESETS.items())
    st.selectbox(
        "Scenario", help=about, **bindings.control("preset", shown, apply, [*PRESETS, _OWN])
    )


def _main_sliders(dataset: Dataset) -> None:
    sized = gives_capacities(dataset)
    fields.number(
        st.slider, "Users", "users", format="%,d", help="How many people are using the app."
    )
    is_tiered = not sized and state.value("recipe") == "tiered"
    if not sized and not is_tiered:
        text.muted("Servers are sized to suit. For more users on the same servers, use Growth.")
    about = "The share of sites that have a server to hire. Fewer sites means less capacity."
    fields.number(st.slider, "Servers available", "servers", step=5, format="%d%%", help=about)
    about = "The capacity of all sites together, as a share of what all users need."
    if sized:
        about = "Each site's capacity, as a share of what your file gives."
    if is_tiered:
        about = "How much of each resource a server has on average. A user needs from 1 to 7."
        fields.number(st.slider, "Capacity", "capacity_mean", format="%d", help=about)
    else:
        name = "scale" if sized else "capacity"
        fields.number(st.slider, "Capacity", name, step=10, format="%d%%", help=about)
    if dataset.links is not None:
        _longest_link(dataset)


def _growth() -> None:
    with st.expander("Growth", key="growth-section"):
        fields.number(
            st.number_input, "More users on the same servers (%)", "growth", step=10.0, format="%g",
            help="They are like the users that there are. Below 0, there are fewer.",
        )  # fmt: skip


def _sample() -> None:
    about = "The same seed always gives the same users, radii and capacities."
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        fields.number(st.number_input, "Sample (seed)", "seed", help=about)
        st.button("New sample", on_click=_new_sample)


def _longest_link(dataset: Dataset) -> None:
    """Show the slider for the longest link. Its far end means no limit, which is stored as 0."""
    now, links = state.values(), dataset.links
    unit, longest = "m", float(now["radius_max"])
    if links is not None:
        unit, longest = links.table_unit[0], links.pairs.length.max(initial=0) / links.table_unit[1]
    elif dataset.sites is not None and "radius_m" in dataset.sites:
        longest = dataset.sites["radius_m"].max()
    if math.isinf(longest) or (links is None and "range" in dataset.unlimited):
        longest = _across(dataset)
    step = 10.0 ** math.floor(math.log10(max(longest, 1e-6) / 30))
    top = round(max(math.ceil(longest / step), 2) * step, 9)
    st.slider(
        "Serve everyone within",
        min(step, now["max_link"] or step),
        top,
        step=step,
        format=f"%g {unit}",
        help="Longer links are not used.",
        **bindings.control(
            "longest",
            min(now["max_link"] or top, top),
            lambda value: state.change(max_link=round(value, 9) if value < top else 0.0),
        ),
    )


def _new_sample() -> None:
    state.change(seed=(state.value("seed") + 1 + secrets.randbelow(9999)) % 10_000, selected="")


def _advanced(dataset: Dataset) -> None:
    now, known = state.values(), parameters(dataset)
    ends, radius = (round(now["radius_min"]), round(now["radius_max"])), known["radius_min"]
    sized, loaded = gives_capacities(dataset), gives_workloads(dataset)
    recipe_choice(disabled=sized and gives_coverage(dataset))
    st.slider(
        "Coverage radius",
        min(radius.low, *ends),
        max(radius.high, *ends),
        step=5,
        format="%d m",
        disabled=gives_coverage(dataset),
        help="Each site's radius is generated in this range, unless your data decides coverage.",
        **bindings.control(
            "radius", ends, lambda to: state.change(radius_min=to[0], radius_max=to[1])
        ),
    )
    if dataset.links is None:
        _longest_link(dataset)
    about = "How much servers differ in size: 0 makes them all alike."
    usual = SAMPLE_WORKLOAD if now["recipe"] == "sample" else PAPER_WORKLOAD
    placeholder = "" if dataset.resources else ", ".join(f"{each:g}" for each in usual.values())
    if now["recipe"] == "tiered":
        fields.number(st.slider, "Capacity spread", "capacity_sd", disabled=sized, help=about)
        placeholder = "Three tiers"
    else:
        fields.number(st.slider, "Capacity spread", "spread", step=0.05, disabled=sized, help=about)
        about = "Size each resource separately, so a server may have spare CPU but no memory."
        st.toggle("Uneven resources", disabled=sized, help=about, **bindings.widget("uneven"))
        about = "Light, medium and heavy users, instead of one workload for all."
        st.toggle("Three workload tiers", disabled=loaded, help=about, **bindings.widget("mixed"))
    fields.typed(
        "Workload of each user",
        "workload",
        known["workload"],
        now["workload"],
        placeholder=placeholder,
        disabled=loaded or now["mixed"],
        help="One amount a resource. By default: "
        "CPU, memory, video memory (storage in the samples) and bandwidth.",
    )
    about = "After this long, the best answer so far is shown with its gap."
    fields.number(st.number_input, "Time limit (s)", "time_limit", help=about)


def _data_label(dataset: Dataset) -> None:
    if dataset.synthetic:
        text.muted(*dataset.notes)
    elif dataset.melbourne:
        text.muted("Data: Melbourne CBD, from the EUA dataset (sites: ACMA).", *dataset.notes)
    else:
        text.muted(
            f"Data: {dataset.name}.",
            "It does not travel with the address, but Save keeps it."
            if state.work().data.upload
            else "",
        )


def _across(dataset: Dataset) -> float:
    """Return about the longest distance in the data, in metres."""
    frame = Frame.around(*(each.positions for each in points_of(dataset) if each is not None))
    corners = frame.in_metres(np.array([(frame.west, frame.south), (frame.east, frame.north)]))
    return math.dist(*corners)
