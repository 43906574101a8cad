"""Bring your own sites and users: preview what was understood, and pick the columns."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import streamlit as st
from streamlit.typing import UploadedFile

from eua import limits
from eua.dashboard import text
from eua.dashboard.page_words import LABELS, READING_OPTIONS, picker_label
from eua.dashboard.widgets import chips, header, project
from eua.dashboard.workbench import data, state
from eua.dashboard.workbench.held import held
from eua.environment import bundled
from eua.errors import InputError
from eua.io.account import what_was_read
from eua.io.columns import PLACES, field_label, fields_of
from eua.io.formats import EXTENSIONS, FORMATS
from eua.io.given_files import GivenFile, GivenFiles
from eua.io.headings.matching import names_position
from eua.io.headings.meaning import kind_of
from eua.io.headings.vocabulary import NAMED_RESOURCES
from eua.io.instance_zip import is_instance_zip
from eua.io.links import FIELDS as LINK_FIELDS
from eua.io.points import Reading
from eua.io.reader import Reader
from eua.io.tables.table import LINKS, SITES, USERS, Role, Table
from eua.io.times.columns import FIELDS as TIME_FIELDS
from eua.projects.instances import original_instance
from eua.projects.setup import Setup
from eua.projects.work import Data, Work
from eua.scenarios.dataset import Dataset

_PREVIEW_ROWS = 4  # which fit on a small screen
_ABOUT = {
    SITES: "Latitude and longitude. Optional: id, name, radius, price, capacities, required.",
    USERS: "Latitude and longitude. Optional: id, name, count, time and workloads.",
    LINKS: "Optional, in place of radii: user_id, server_id, distance or latency. Or a matrix.",
}
_TEMPLATES = {SITES: "servers.csv", USERS: "users.csv", LINKS: "links.csv"}


def show() -> None:
    text.title(
        "Try your own sites and users",
        "Give either file, both, or an instance ZIP. Whatever they lack is generated.",
    )
    _current_data()
    outcome = st.container(gap="xsmall")  # above the files, so that it is seen with no scrolling
    columns = dict(zip(_ABOUT, st.columns(3, gap="medium"), strict=True))
    resources, how = _reading_options()
    loaded, chosen, new = state.work().data.files, {}, {}
    if loaded.origin != "files":  # Melbourne's own files are not mixed with a visitor's
        loaded = GivenFiles()
    for role, column in columns.items():
        with column:
            if file := _uploader(role):
                new[role] = file
            elif role in loaded.by_role and _still_wanted(role, loaded.by_role[role]):
                chosen[role] = loaded.by_role[role]
    if chosen:
        resources = resources or loaded.resources
    try:
        if zipped := next(filter(is_instance_zip, new.values()), None):
            with outcome:
                files = GivenFiles().with_keywords(servers=zipped)
                _offer(files.read(), files)
        elif new or (chosen and len(chosen) < len(loaded.by_role)):
            previews = _Previews(resources)
            for role, column in columns.items():
                with column:
                    if role in new:
                        previews.read_new(role, new[role], how)
                    elif role in chosen:
                        previews.read_kept(role, chosen[role])
            with outcome:
                previews.offer()
    except InputError as error:
        with outcome:
            text.error(error)
    text.muted(
        f"Formats: {FORMATS}.",
        f"Limits: {limits.MAX_BYTES // 1024**2} MB a file unpacked, {limits.MAX_USERS:,} users, "
        f"{limits.MAX_SITES:,} sites and {limits.MAX_PAIRS:,} covering pairs. Nobody else sees "
        "your files, and they do not travel with the page's address. They are kept for this "
        "browser until it closes, or for an hour after you leave.",
    )


def _current_data() -> None:
    dataset = state.dataset()
    with st.container(horizontal=True, vertical_alignment="center"):
        if not state.work().data.upload:
            notes = dataset.notes if dataset.melbourne else ()
            text.muted(f"Now showing: {dataset.name}.", *notes)
        else:
            text.notice(f"Now showing your data: {dataset.name}.")
            home = "Melbourne" if data.home().data.dataset.melbourne else "the prepared data"
            st.button(f"Back to {home}", on_click=state.set_work, args=(data.home(),))
        header.undo_button()
        project.buttons()


def _reading_options() -> tuple[tuple[str, ...], GivenFile]:
    """Show the options. Return the resources that are named, and how to read any new file."""
    with st.expander(READING_OPTIONS):
        first, second, third, fourth, fifth = st.columns(5)
        about = "Separated by commas. Only these columns count as capacities and workloads."
        named = first.text_input(
            "Resource columns", placeholder=", ".join(NAMED_RESOURCES), help=about
        )
        about = "For projected coordinates in a file that declares no CRS."
        crs = second.text_input(LABELS["crs"], placeholder="EPSG:28355", help=about).strip()
        about = "For text that is not Unicode, if names look wrong."
        encoding = third.text_input(LABELS["encoding"], placeholder="cp1252", help=about).strip()
        about = "Follow the users' time column in steps this long, keeping each one's last row."
        step = fourth.text_input(LABELS["step"], placeholder="5min", help=about).strip()
        about = "The words that a message offers, separated by commas."
        assume = _listed(fifth.text_input(LABELS["assume"], placeholder="one-mast", help=about))
    how = GivenFile(
        "", b"", crs=crs or None, encoding=encoding or None, step=step or None, assume=assume
    )
    return _listed(named), how


def _listed(words: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in words.split(",") if word.strip())


def _uploader(role: Role) -> UploadedFile | None:
    text.heading(role.noun.capitalize())
    text.muted(_ABOUT[role])
    file = st.file_uploader(
        f"File of {role.noun}", EXTENSIONS, key=f"file-{role.noun}", label_visibility="collapsed"
    )
    if file is None:
        name = _TEMPLATES[role]
        st.download_button(
            f"Template for {role.noun}", bundled(f"data/examples/{name}").read_bytes(), name,
            "text/csv", on_click="ignore", icon=":material/download:", type="tertiary",
        )  # fmt: skip
    return file


def _still_wanted(role: Role, given: GivenFile) -> bool:
    return st.toggle(f"Keep {text.literal(given.name)}", True, key=f"keep-{role.noun}")


class _Previews:
    """The files' previews, each in its own column so that one's error hides no other."""

    def __init__(self, resources: tuple[str, ...]) -> None:
        self._named, self._reader = resources, Reader(resources)
        self._files: dict[Role, GivenFile] = {}
        self._errors: list[InputError] = []

    def read_new(self, role: Role, file: UploadedFile, how: GivenFile) -> None:
        given = replace(how, path=file.name, content=file.getvalue())
        try:
            table = _table(role, given, (file.file_id, given.encoding, given.assume))
            picks = _picker(table, role, self._reader.names, file.file_id)
            self._read(role, table, replace(given, picks=picks))
        except InputError as error:
            self._errors.append(error)
        if role in self._reader.readings:
            _preview(self._reader.readings[role])

    def read_kept(self, role: Role, given: GivenFile) -> None:
        try:
            self._read(role, _table(role, given, given), given)
        except InputError as error:
            self._errors.append(error)

    def offer(self) -> None:
        for error in self._errors:
            text.error(error)
        if self._errors:
            return
        shown = [note for each in self._reader.readings.values() for note in what_was_read(each)]
        _offer(self._reader.dataset(), GivenFiles(self._files, self._named), shown)

    def _read(self, role: Role, table: Table, given: GivenFile) -> None:
        self._files[role] = given
        self._reader.read(role, table, given.picks, given.crs, given.step)


def _table(role: Role, given: GivenFile, key: Hashable) -> Table:
    """Return a file's table, which is parsed once however often its columns are picked."""
    return held(f"table-{role.noun}", key, lambda: given.table(role), most=1)


def _picker(table: Table, role: Role, resources: tuple[str, ...], file_id: str) -> dict[str, str]:
    needed = role is not LINKS and table.points is None and not names_position(table.header)
    with st.expander(picker_label(role.noun), expanded=needed):
        if role is not LINKS:
            fields = fields_of(role, resources)
            fields = [each for each in fields if table.points is None or each not in PLACES]
            fields += [*TIME_FIELDS, "keep"] if role is USERS else ["keep"]
            return _pick_columns(table, role, fields, file_id)
        picks = _pick_columns(table, role, LINK_FIELDS[:-1], file_id)
        about = "If the file does not say."
        unit = st.text_input(LABELS["link_unit"], placeholder="m, km, ms", help=about).strip()
        return picks | ({"unit": unit} if unit else {})


def _preview(reading: Reading) -> None:
    frame = reading.frame.head(_PREVIEW_ROWS)
    rows = frame.drop(columns="geometry")
    rows.insert(1, "latitude", frame.geometry.y)
    rows.insert(2, "longitude", frame.geometry.x)
    text.muted(*what_was_read(reading))
    st.dataframe(rows if rows["name"].any() else rows.drop(columns="name"), hide_index=True)


def _pick_columns(table: Table, role: Role, fields: Sequence[str], file_id: str) -> dict[str, str]:
    labels = {None: "Automatic", "": "None"}
    labels |= {f"#{at + 1}": name or f"column {at + 1}" for at, name in enumerate(table.header)}
    picks, grid = {}, st.columns(2)
    for index, field in enumerate(fields):
        pick = grid[index % 2].selectbox(
            text.literal(field_label(field, role)),
            list(labels),
            format_func=labels.__getitem__,
            key=f"pick-{file_id}-{field}",
        )
        if pick and kind_of(field) not in ("text", "flag"):
            about = "Only if the heading does not say, as in km, MB, EUR/month, or dmy for dates."
            unit = grid[index % 2].text_input("Unit", key=f"unit-{file_id}-{field}", help=about)
            if unit.strip():
                pick += f":{unit}"
        if pick is not None:
            picks[field] = pick
    return picks


def _offer(dataset: Dataset, files: GivenFiles, said: Sequence[str] = ()) -> None:
    """Offer to use the data, with its doubts and any notes that the previews have not `said`."""
    with st.container(horizontal=True, vertical_alignment="center"):
        accepted = st.button("Use this data", type="primary")
        for words in chips.warnings(dataset):
            text.warning(words)
        if state.work().pins or chips.in_force(state.setup(), None):
            text.warning("Your changes, goal and pins are for the present data, and will go.")
    for doubt in dataset.doubts:
        text.notice(f"Warning: {doubt.finding} You can settle this beside the answer.")
    text.muted(*(note for note in dataset.notes if note not in said))
    if accepted:
        with st.spinner("Finding who covers whom"):
            original_instance(dataset, Setup())  # raises if no scenario can be built from it
        state.set_work(data.as_upload(Work(Data(files, dataset))))
        st.switch_page(st.session_state["pages"]["explore"])
