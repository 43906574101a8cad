"""The controls that say how a draft's files are read: the reading options and the pickers."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from eua.dashboard import text
from eua.dashboard.page_words import LABELS, READING_OPTIONS, picker_label
from eua.dashboard.workbench import bindings, draft
from eua.io.columns import PLACES, column_and_unit, field_label, fields_of, picked_field
from eua.io.headings.matching import names_position
from eua.io.headings.meaning import kind_of
from eua.io.headings.vocabulary import NAMED_RESOURCES
from eua.io.links import FIELDS as LINK_FIELDS
from eua.io.picks import pick_of
from eua.io.tables.table import LINKS, USERS, Role, Table
from eua.io.times.columns import FIELDS as TIME_FIELDS

# Each option's label, example and explanation.
_OPTIONS = {
    "resources": (
        "Resource columns",
        ", ".join(NAMED_RESOURCES),
        "Separated by commas. Only these columns count as capacities and workloads.",
    ),
    "crs": (
        LABELS["crs"],
        "EPSG:28355",
        "For projected coordinates in a file that declares no CRS.",
    ),
    "encoding": (
        LABELS["encoding"],
        "cp1252",
        "For text that is not Unicode, if names look wrong.",
    ),
    "step": (
        LABELS["step"],
        "5min",
        "Follow the users' time column in steps this long, keeping each one's last row.",
    ),
    "assume": (
        LABELS["assume"],
        "one-mast",
        "The words that a message offers, separated by commas.",
    ),
}
_LISTS = ("resources", "assume")


def options() -> None:
    """Show the reading options, which hold for all the files."""
    shown = _options_as_text()
    with st.expander(READING_OPTIONS):
        for column, name in zip(st.columns(len(_OPTIONS)), _OPTIONS, strict=True):
            label, example, about = _OPTIONS[name]
            tie = bindings.control(f"option-{name}", shown[name], partial(_set_option, name))
            column.text_input(label, placeholder=example, help=about, **tie)


def options_in_force() -> str:
    """Return a sentence that lists the options that are set, or "" if none is."""
    listed = [f"{_OPTIONS[name][0]}: {each}" for name, each in _options_as_text().items() if each]
    return f"{READING_OPTIONS} in force. {'. '.join(listed)}." if listed else ""


def _options_as_text() -> dict[str, str]:
    values = draft.current().options
    return {
        name: ", ".join(each) if name in _LISTS else each or "" for name, each in values.items()
    }


def _set_option(name: str, words: str) -> None:
    listed = tuple(filter(None, map(str.strip, words.split(","))))
    value = listed if name in _LISTS else words.strip() or None
    draft.hold(draft.current().with_options(**{name: value}))


def pickers(role: Role, table: Table, resources: tuple[str, ...]) -> None:
    """Show a picker for each field of a file, set as the file is read now."""
    fields = [*LINK_FIELDS] if role is LINKS else [*fields_of(role, resources)]
    fields += [] if role is LINKS else [*TIME_FIELDS, "keep"] if role is USERS else ["keep"]
    given = draft.current().files.by_role[role].picks
    picks = {picked_field(name, fields): pick for name, pick in given.items()}
    has_points = table.points is not None
    fields = [each for each in fields if not (has_points and each in PLACES)]

    def set_pick(field: str, pick: str | None) -> None:
        latest = draft.current()  # another picker may have changed it in the same run
        if role in latest.files.by_role:
            others = latest.files.by_role[role].picks.items()
            kept = {name: each for name, each in others if picked_field(name, [field]) != field}
            draft.hold(latest.with_picks(role, kept if pick is None else kept | {field: pick}))

    are_needed = role is not LINKS and not has_points and not names_position(table.header)
    with st.expander(picker_label(role.noun), expanded=are_needed or bool(picks)):
        grid = st.columns(2)
        # A pick for a field that there no longer is has a picker too, by which to take it back.
        for index, field in enumerate(dict.fromkeys([*fields, *picks])):
            with grid[index % 2]:
                if (role, field) == (LINKS, "unit"):
                    _link_unit(picks.get(field, ""), partial(set_pick, field))
                else:
                    _picker(role, table, field, picks.get(field), partial(set_pick, field))


def _picker(
    role: Role, table: Table, field: str, pick: str | None, apply: Callable[[str | None], None]
) -> None:
    labels = {"automatic": "Automatic", "none": "None"}
    labels |= {str(at): name or f"column {at + 1}" for at, name in enumerate(table.header)}
    found = column_and_unit(table, pick) if pick else None
    if found:
        shown = str(found[0])
    elif pick:
        shown, labels["missing"] = "missing", f"{pick} (not found)"
    else:
        shown = "automatic" if pick is None else "none"

    def choose(choice: str) -> None:
        others = {"automatic": None, "none": "", "missing": pick}
        apply(others[choice] if choice in others else pick_of(table, int(choice), None))

    # A picker of other headings is another widget, or the browser would keep its old label.
    name = f"{role.noun}-{field}-{hash(tuple(table.header))}"
    label = text.literal(field_label(field, role))
    st.selectbox(
        label,
        format_func=labels.__getitem__,
        **bindings.control(f"pick-{name}", shown, choose, list(labels)),
    )
    if found and kind_of(field) != "text":
        at, given = found
        asked = f"Unit of {label}"
        about = "Only if the heading does not say, as in km, MB, EUR/month, or dmy for dates."
        if field == "keep" or kind_of(field) == "flag":
            asked = f"Value for {label}"
            about = "The value that means yes, as in premium, unless the column says yes or no."
        st.text_input(
            asked,
            help=about,
            **bindings.control(
                f"unit-{name}", given or "", lambda to: apply(pick_of(table, at, to.strip()))
            ),
        )


def _link_unit(unit: str, apply: Callable[[str | None], None]) -> None:
    st.text_input(
        LABELS["link_unit"],
        placeholder="m, km, ms",
        help="If the file does not say.",
        **bindings.control("link-unit", unit, lambda to: apply(to.strip() or None)),
    )
