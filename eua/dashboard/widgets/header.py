"""The top of a page: the answer, all that shapes it, and what can be done with it."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from eua.dashboard import data, state, text
from eua.dashboard.parameters import CHANGES, GOAL
from eua.dashboard.solving import Answer
from eua.dashboard.widgets import downloads
from eua.dashboard.workbench import chips, history, other_data, pins
from eua.dashboard.workbench.scenario import current_setup
from eua.model.instance import Instance
from eua.model.results.result import Result
from eua.reports.maps.scene import View


def show(
    headline: str,
    line: str = "",
    original: Instance | None = None,
    *,
    result: Result | None = None,
    view: View | None = None,
    aside: str = "",
    own_plan: bool = False,
) -> None:
    """Show the headline, the line beneath it, the chips and the plan's buttons.

    `original` is the instance before its changes. `result` and `view` are what the map shows, and
    `aside` says what this page leaves out of the goal. With `own_plan`, the plan can be pinned.
    """
    text.title(headline, line)
    other_data.show_doubts()
    in_force = chips.in_force(current_setup(), original)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="bar"):
        for words in chips.warnings(data.current()):
            text.warning(words)
        for index, chip in enumerate(in_force):
            st.button(
                text.literal(chip.words), f"chip-{index}-{chip.words}", on_click=chip.remove,
                icon=":material/close:", icon_position="right",
            )  # fmt: skip
        if aside:
            text.warning(aside)
        with st.container(horizontal=True, horizontal_alignment="right", gap="small", key="acts"):
            _undo_and_reset(any_in_force=bool(in_force))
            if own_plan:
                _compare_and_pin()
            if result is not None:
                _offer_picture(partial(_picture, result, view or View(), headline, line))


def of_answer(
    answer: Answer, headline: str, original: Instance, aside: str = "", view: View | None = None
) -> None:
    if answer.empty:
        waiting = "Working out a first answer" if answer.running else "Stopped with no answer"
        show(waiting, "", original, aside=aside)
    else:
        show(
            headline,
            answer.result.explanation,
            original,
            result=answer.result,
            view=view,
            aside=aside,
        )


def _undo_and_reset(*, any_in_force: bool) -> None:
    if history.last_plan() is not None:
        st.button("Undo", "undo", on_click=history.undo, type="tertiary", icon=":material/undo:")
    if any_in_force:
        reset = partial(state.reset, data.current(), *CHANGES, *GOAL, "selected")
        st.button("Reset", "reset", on_click=reset, type="tertiary", icon=":material/restart_alt:")


def _compare_and_pin() -> None:
    if (last := history.last_plan()) is not None and st.button(
        "Compare with last", "last", type="tertiary", icon=":material/difference:"
    ):
        if pins.pin(pins.LAST, last):
            st.switch_page(st.session_state["pages"]["compare"])
        st.rerun()
    # A new key closes it once the plan is pinned.
    key = f"pin-{len(st.session_state['pin'])}"
    with (
        st.popover("Pin", type="tertiary", icon=":material/keep:", key=key),
        st.form(f"form-{key}", border=False),
    ):
        st.text_input(
            "A name for this plan", placeholder=pins.free_name(), key=f"name-{key}",
            max_chars=pins.MOST_LETTERS,
        )  # fmt: skip
        st.form_submit_button("Pin it", type="primary", on_click=_pin, args=(f"name-{key}",))


def _pin(field: str) -> None:
    if pins.pin(st.session_state[field], state.values()):
        st.toast("Pinned. Compare sets it beside any other plan.", icon=":material/keep:")


def _offer_picture(draw: Callable[[str], bytes]) -> None:
    with st.popover("Picture", type="tertiary", icon=":material/image:", key="picture"):
        text.muted("The map for a slide, with its headline and legend.")
        with st.container(horizontal=True):
            for kind in "png", "svg":
                downloads.button(kind.upper(), f"plan.{kind}", partial(draw, kind))


def _picture(result: Result, view: View, headline: str, line: str, kind: str) -> bytes:
    from eua.reports.maps.picture import picture  # Matplotlib is slow to import

    return picture(result, kind, headline, line, view)
