"""The problem for a non-specialist, on a tiny instance that is really solved."""

import numpy as np
import streamlit as st

from eua.dashboard import text
from eua.dashboard.widgets.map_view import show_picture
from eua.model.instance import Instance
from eua.reports import narrative
from eua.reports.maps.frame import Frame
from eua.reports.maps.view import View
from eua.solvers import label_of
from eua.solvers.engine import solve

_DEGREES_PER_METRE = 1 / 111_000


def tiny_instance() -> Instance:
    """Return eight users, of whom the first four can crowd the others out of the largest server."""
    servers = [(-60, 150), (-210, -20), (150, -10)]
    with_a_choice = [(-70, -70), (-40, -10), (-90, 40), (-20, 55)]
    near_the_largest = [(300, 55), (330, -20), (290, -100), (180, -150)]
    users = with_a_choice + near_the_largest
    return Instance(
        server_positions=np.array(servers) * _DEGREES_PER_METRE,
        radius_m=np.array([135, 215, 260]),
        capacity=np.array([[3], [3], [5]]),
        server_ids=["North", "West", "East"],
        user_positions=np.array(users) * _DEGREES_PER_METRE,
        workload=np.ones((len(users), 1)),
        user_ids=[str(number + 1) for number in range(len(users))],
        resources=("places",),
        dataset="example",
    )


def show() -> None:
    instance = tiny_instance()
    greedy, optimal = solve(instance, "greedy"), solve(instance)
    with st.container(horizontal_alignment="center"), st.container(width=1100):
        text.title("Which servers should we rent, and who goes where?")
        st.markdown(
            "An app responds faster from a server at a nearby phone mast than from a distant "
            "cloud. But each server reaches only so far, holds only so many users, and costs "
            "money. We want two things, in this order: **serve the most users**, then "
            "**rent the fewest servers**. Each label says how many users its server can hold."
        )
        stories = (
            "Each user in turn takes the server with the most room. Early users, who had a choice, "
            "fill places on East that later users cannot do without.",
            "Looking at everyone at once keeps East for those who have no choice, and shows that "
            "North is not needed at all.",
        )
        labels = {
            key: f"{key}: {held:g}"
            for key, (held,) in zip(instance.server_ids, instance.capacity, strict=True)
        }
        corners = np.array([(-430, -275), (415, 290)]) * _DEGREES_PER_METRE
        view = View(frame=Frame.around(corners), coverage="all", badges=labels, colours_from=greedy)
        for column, result, story in zip(st.columns(2), (greedy, optimal), stories, strict=True):
            with column:
                text.heading(f"{label_of(result.solver)}: {narrative.outcome(result).lower()}")
                show_picture(result, f"example-{result.solver}", view, 370)
                st.markdown(story)
        text.heading("How do we know that nothing is better?")
        st.markdown(
            f"Every optimal answer comes with a proof. Here it is short: {optimal.proof}, so "
            f"{optimal.allocated} users need at least {optimal.hired}. When a hard case runs out "
            "of time, the page says how far from the best its answer might be."
        )
        _formulas()


def _formulas() -> None:
    text.heading("The formulas")
    st.markdown(
        "Server $i$ has capacity $C_{ik}$ of resource $k$, and user $j$ needs $w_{jk}$. "
        "$y_i$ is 1 if server $i$ is hired. $x_{ij}$ is 1 if it serves user $j$, and exists only "
        "where the user is in range."
    )
    st.latex(r"\text{first } \max \sum_{i,j} x_{ij}, \quad \text{then } \min \sum_i y_i")
    st.latex(r"\sum_j w_{jk}\, x_{ij} \le C_{ik}\, y_i \quad \text{for all } i, k")
    st.latex(r"\sum_i x_{ij} \le 1 \quad \text{for all } j")
    text.heading("Source")
    st.markdown(
        "Lai, He, Abdelrazek, Chen, Hosking, Grundy and Yang, *Optimal Edge User Allocation in "
        "Edge Computing with Variable Sized Vector Bin Packing*, ICSOC 2018, pp. 230–245."
    )
