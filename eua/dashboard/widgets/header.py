"""The top of a page: the answer, all that shapes it, and what can be done with it."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from eua.dashboard import text
from eua.dashboard.solving.answers import Answer
from eua.dashboard.solving.shown import last_shown
from eua.dashboard.widgets import chips, doubts, downloads, map_view
from eua.dashboard.workbench import history, pins, state
from eua.model.instance import Instance
from eua.model.levels import DEFAULT_LEVELS
from eua.model.results.cost_words import must_serve
from eua.model.results.generated_limits import generated_limits
from eua.model.results.result import Result
from eua.projects.goal import set_aside_note
from eua.projects.setup import Setup
from eua.projects.work import MOST_LETTERS
from eua.remedies import Doubt
from eua.reports.maps.view import View
from eua.solvers import label_of


def show(
    headline: str,
    line: str = "",
    original: Instance | None = None,
    *,
    result: Result | None = None,
    view: View | None = None,
    instead: Setup | None = None,
    can_pin: bool = False,
    compared: Sequence[Setup] = (),
    maps: Sequence[Result] = (),
    more_doubts: Sequence[Doubt] = (),
) -> None:
    """Show the headline, the line beneath it, the chips and the plan's buttons.

    `original` is the instance before its changes. `result` and `view` are what the map shows.
    A page that cannot honour all of the plan gives what it shows `instead`. One whose answer is
    about other plans gives those that are `compared`, and one with several `maps` their results.
    One whose answer is no result gives its doubts about that.
    """
    text.title(headline, line)
    drawn = maps or ([] if result is None else [result])
    doubts.show(generated_limits(drawn[0]) if drawn else more_doubts)
    setup = state.setup()
    shown = instead or setup.asking(setup.goal.as_solved())
    in_force = chips.in_force(setup, original)
    honoured = {chip.words for chip in chips.in_force(shown, original)}
    invented = next(filter(None, map(chips.invented, compared or [shown])), "")
    is_default = any(each.goal.levels == DEFAULT_LEVELS for each in compared or [shown])
    ours = "The levels' scores are our own" if is_default else ""
    left_out = must_serve(result) if result is not None and result.must_unserved else ""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="bar"):
        of_the_data = *chips.warnings(state.dataset()), *(original.changes if original else ())
        for words in filter(None, (*of_the_data, invented, ours, left_out)):
            text.warning(words)
        for index, chip in enumerate(in_force):
            label = text.literal(chip.words)
            st.button(
                label if chip.words in honoured or not chip.is_term else f"~~{label}~~",
                f"chip-{index}-{chip.words}", on_click=chip.remove,
                icon=":material/close:", icon_position="right",
            )  # fmt: skip
        if aside := _set_aside(setup, shown):
            text.warning(aside)
        with st.container(horizontal=True, horizontal_alignment="right", gap="small", key="acts"):
            undo_button()
            if in_force:
                st.button(
                    "Reset",
                    "reset",
                    on_click=_reset,
                    type="tertiary",
                    icon=":material/restart_alt:",
                )
            if can_pin:
                _compare_and_pin()
            if drawn:
                proof = "" if maps else drawn[0].explanation
                caption = " ".join(
                    filter(None, (invented and f"{invented}.", left_out, line or proof))
                )
                on_screen = map_view.as_on_screen(view or View())
                title = st.session_state.get("report-title")
                heading = (title, f"{headline}. {caption}") if title else (headline, caption)
                _offer_picture(partial(_picture, drawn, on_screen, *heading))


def of_answer(answer: Answer, headline: str, line: str = "", view: View | None = None) -> None:
    """Show the header of a page whose map is the plan itself."""
    original = answer.scenario.original
    if not answer.empty:
        line = line or answer.result.explanation
        show(headline, line, original, result=answer.result, view=view, can_pin=True)
    elif answer.running:
        show("Working out a first answer", "", original)
    elif answer.about.slow:
        show(f"{label_of(answer.solver)} has not answered yet", "", original)
    else:
        show("Stopped with no answer", "", original)


def _set_aside(stated: Setup, shown: Setup) -> str:
    solver = f"This is {label_of(shown.solver)}'s answer." if shown.solver != stated.solver else ""
    return f"{set_aside_note(stated.goal, shown.goal)} {solver}".strip()


def undo_button() -> None:
    if history.can_undo():
        st.button("Undo", "undo", on_click=history.undo, type="tertiary", icon=":material/undo:")


def _reset() -> None:
    state.set_plan(state.setup().reset())
    state.change(selected="")


def _compare_and_pin() -> None:
    if (last := history.last_setup()) is not None and st.button(
        "Compare with last", "last", type="tertiary", icon=":material/difference:"
    ):
        if pins.pin(pins.LAST, last, last_shown(last)):
            st.switch_page(st.session_state["pages"]["compare"])
        st.rerun()
    # A new key closes it once the plan is pinned.
    key = f"pin-{len(state.work().pins)}"
    with (
        st.popover("Pin", type="tertiary", icon=":material/keep:", key=key),
        st.form(f"form-{key}", border=False),
    ):
        st.text_input(
            "A name for this plan", placeholder=pins.free_name(), key=f"name-{key}",
            max_chars=MOST_LETTERS,
        )  # fmt: skip
        st.form_submit_button("Pin it", type="primary", on_click=_pin, args=(f"name-{key}",))


def _pin(field: str) -> None:
    if pins.pin(st.session_state[field], state.setup(), last_shown(state.setup())):
        st.toast("Pinned. Compare sets it beside any other plan.", icon=":material/keep:")


def _offer_picture(draw: Callable[[str], bytes]) -> None:
    with st.popover("Picture", type="tertiary", icon=":material/image:", key="picture"):
        text.muted("The map as you see it, for a slide, with its headline and legend.")
        with st.container(horizontal=True):
            for kind in "png", "svg", "pdf":
                downloads.button(kind.upper(), f"plan.{kind}", partial(draw, kind))


def _picture(results: Sequence[Result], view: View, headline: str, line: str, kind: str) -> bytes:
    from eua.reports.maps.picture import side_by_side  # Matplotlib is slow to import

    return side_by_side(results, kind, headline, line, view)
