"""Bring your own sites and users: see how each file is understood, then use them."""

from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain

import streamlit as st

from eua import limits
from eua.dashboard import streamlit_internals, text
from eua.dashboard.widgets import chips, header, project, reading_controls
from eua.dashboard.workbench import bindings, data, draft, settling, state
from eua.dashboard.workbench.draft import Draft
from eua.dashboard.workbench.held import held
from eua.environment import bundled, is_project
from eua.errors import InputError, message_of
from eua.io.account import what_was_read
from eua.io.formats import EXTENSIONS, FORMATS
from eua.io.given_files import KEYWORDS
from eua.io.points import Reading
from eua.io.reader import Reader
from eua.io.tables.table import LINKS, SITES, USERS, Role, Table
from eua.projects.instances import original_instance
from eua.projects.setup import Setup
from eua.projects.work import Data, Work
from eua.scenarios.dataset import Dataset

_PREVIEW_ROWS = 4  # which fit on a small screen
_ABOUT = {
    SITES: "Latitude and longitude. Optional: id, name, radius, price, capacities, required.",
    USERS: "Latitude and longitude. Optional: id, name, count, time, workloads, must_serve and "
    "cloud_cost.",
    LINKS: "Optional, in place of radii: user_id, server_id, distance or latency. Or a matrix.",
}


@dataclass
class _Preview:
    """As much as could be read of a draft. One file's error hides no other file."""

    resources: tuple[str, ...] = ()
    tables: dict[Role, Table] = field(default_factory=dict)
    readings: dict[Role, Reading] = field(default_factory=dict)
    errors: list[InputError] = field(default_factory=list)
    dataset: Dataset | None = None  # if the draft has changes, and can be used


def show() -> None:
    text.title(
        "Try your own sites and users",
        "Give either file, both, or an instance ZIP. Whatever they lack is generated.",
    )
    _present_data()
    now = draft.current()
    preview = held("preview", now, partial(_read, now), most=1)
    with st.container(gap="xsmall", key="outcome"):  # it stays in view as the pickers scroll by
        _outcome(now, preview)
    with st.container(gap="xsmall"):
        _remarks(now, preview)
    for role, column in zip(_ABOUT, st.columns(len(_ABOUT), gap="medium"), strict=True):
        with column, st.container(gap="xsmall"):
            _slot(role, now, preview)
    reading_controls.options()
    text.muted(
        f"Formats: {FORMATS}.",
        f"Limits: {limits.MAX_BYTES // 1024**2} MB a file unpacked, {limits.MAX_USERS:,} users, "
        f"{limits.MAX_SITES:,} sites and {limits.MAX_PAIRS:,} covering pairs. Nobody else sees "
        "your files, and they do not travel with the page's address. They are kept for this "
        "browser until it closes, or for an hour after you leave.",
    )


def _present_data() -> None:
    dataset, is_upload = state.dataset(), bool(state.work().data.upload)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="bar"):
        notes = dataset.notes if dataset.melbourne else ()
        text.muted(f"Now showing{' your data' if is_upload else ''}: {dataset.name}.", *notes)
        with st.container(
            horizontal=True, horizontal_alignment="right", gap="small", key="acts", width="content"
        ):
            if is_upload:
                home = "Melbourne" if data.home().data.dataset.melbourne else "the prepared data"
                st.button(
                    f"Back to {home}", on_click=state.set_work, args=(data.home(),),
                    type="tertiary", icon=":material/home:",
                )  # fmt: skip
            header.undo_button()
            project.buttons()


def _read(now: Draft) -> _Preview:
    files, preview = now.chosen, _Preview()
    try:
        reader = Reader(files.resources)
    except InputError as error:
        preview.errors.append(error)
        reader = Reader(())
    preview.resources, preview.readings = reader.names, reader.readings
    for role in filter(files.by_role.__contains__, KEYWORDS):
        given = files.by_role[role]
        try:
            bare = replace(given, path=given.name)  # visitors are not shown the host's folders
            table = held(f"table-{role.noun}", given, partial(bare.table, role), most=1)
            preview.tables[role] = table
            reader.read(role, table, given.picks, given.crs, given.step, given.over_time)
        except InputError as error:
            preview.errors.append(error)
    if now.is_changed and not preview.errors:
        try:
            preview.dataset = files.labelled(reader.dataset())
        except InputError as error:
            preview.errors.append(error)
    return preview


def _outcome(now: Draft, preview: _Preview) -> None:
    """Show what stands in the way of the draft, or offer to use it."""
    refused, refusal = st.session_state.get("refused-file", (None, None))
    if refused is now:  # so it goes with the draft's next change
        text.error(refusal)
    if not (now.is_changed or preview.errors):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if preview.dataset is not None:
            _offer(now, preview.dataset)
        else:
            with st.container(gap="xsmall"):
                for error in dict.fromkeys(map(message_of, preview.errors)):
                    text.notice(error, error=True)
        st.button(
            "Start again", on_click=draft.hold, args=(Draft.of(now.present),), type="tertiary",
            help="Forget what was uploaded and picked here since the data was last used.",
        )  # fmt: skip


def _offer(now: Draft, dataset: Dataset) -> None:
    is_accepted, work = st.button("Use this data", type="primary"), state.work()
    continues = held("continues", now, partial(now.continues_present, dataset), most=1)
    for words in chips.warnings(dataset):
        text.warning(words)
    if work.pins or chips.in_force(work.setup, None):
        if continues:
            text.muted("Your changes, goal and pins stay.")
        else:
            text.warning("Your changes, goal and pins are for the present data, and will go.")
    if is_accepted:
        _use(Data(now.chosen, dataset), with_plans=continues)


def _use(new: Data, *, with_plans: bool) -> None:
    try:
        with st.spinner("Finding who covers whom"):
            original_instance(new.dataset, Setup())  # raises if no scenario can be built from it
    except InputError as error:
        text.error(error)
        return
    state.set_work(
        data.as_upload(settling.moved_to(state.work(), new) if with_plans else Work(new))
    )
    st.switch_page(st.session_state["pages"]["explore"])


def _remarks(now: Draft, preview: _Preview) -> None:
    """Show the dropped picks, the doubts, and the notes that no file's own preview gives."""
    dropped = [note for each in now.chosen.by_role.values() for note in each.notes]
    if dropped and now.is_changed:
        text.notice(" ".join(dropped))
    if preview.dataset is not None:
        for doubt in preview.dataset.doubts:
            text.notice(f"Warning: {doubt.finding} You can settle this beside the answer.")
        said = [*dropped, *chain(*map(what_was_read, preview.readings.values()))]
        text.muted(*(note for note in preview.dataset.notes if note not in said))
    text.muted(reading_controls.options_in_force())


def _slot(role: Role, now: Draft, preview: _Preview) -> None:
    text.heading(role.noun.capitalize())
    with st.container(key=f"about-{role.noun}"):
        text.muted(_ABOUT[role])
    # A new key empties it, once the draft has its file.
    key = f"file-{role.noun}-{st.session_state.get(f'files-taken-{role.noun}', 0)}"
    st.file_uploader(
        f"File of {role.noun}", [*EXTENSIONS, "eua"], key=key, label_visibility="collapsed",
        on_change=_take, args=(role, key),
    )  # fmt: skip
    if (given := now.files.by_role.get(role)) is None:
        name = f"{KEYWORDS[role][0]}.csv"
        st.download_button(
            f"Template for {role.noun}", bundled(f"data/examples/{name}").read_bytes(), name,
            "text/csv", on_click="ignore", icon=":material/download:", type="tertiary",
        )  # fmt: skip
        return
    name = given.name if given.given_as == given.name else f"{given.name} of {given.given_as}"
    tie = bindings.control(
        f"keep-{role.noun}",
        role not in now.left_out,
        lambda to: draft.hold(draft.current().keeping(role, to)),
    )
    st.toggle(f"Keep {text.literal(name)}", **tie)
    with st.container():  # always there, or the pickers would be drawn anew as it comes and goes
        if role in preview.readings:
            text.muted(*what_was_read(preview.readings[role]))
    if role in preview.tables:
        reading_controls.pickers(role, preview.tables[role], preview.resources)
    if role in preview.readings:
        _first_rows(preview.readings[role])


def _take(role: Role, key: str) -> None:
    session = st.session_state
    if (file := session[key]) is None:
        return
    session[f"files-taken-{role.noun}"] = session.get(f"files-taken-{role.noun}", 0) + 1
    streamlit_internals.forget_upload(file.file_id)
    try:
        if is_project(file.name):
            raise InputError(f"{file.name} is a project, not a data file; give it to Open, above")
        draft.hold(draft.current().with_upload(role, file.name, file.getvalue()))
    except InputError as error:
        session["refused-file"] = draft.current(), error


def _first_rows(reading: Reading) -> None:
    frame = reading.frame.head(_PREVIEW_ROWS)
    rows = frame.drop(columns="geometry")
    rows.insert(1, "latitude", frame.geometry.y)
    rows.insert(2, "longitude", frame.geometry.x)
    st.dataframe(rows if rows["name"].any() else rows.drop(columns="name"), hide_index=True)
