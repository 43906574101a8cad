"""Bring your own sites and users: preview what was understood, and pick the columns."""

from collections.abc import Sequence

import streamlit as st
from streamlit.navigation.page import Page
from streamlit.runtime.uploaded_file_manager import UploadedFile

from eua import limits
from eua.dashboard import data, jobs, state
from eua.dashboard.parameters import parameters
from eua.dashboard.parts import text
from eua.environment import bundled
from eua.errors import InputError
from eua.io.account import what_was_read
from eua.io.columns import PLACES, fields_of, spoken
from eua.io.combine import combine
from eua.io.formats import EXTENSIONS, FORMATS, read_table
from eua.io.formats.table import LINKS, SITES, USERS, Role, Table
from eua.io.headings.matching import names_position
from eua.io.headings.meaning import kind_of
from eua.io.headings.vocabulary import NAMED_RESOURCES
from eua.io.instance_zip import is_instance_zip
from eua.io.links import FIELDS as LINK_FIELDS
from eua.io.over_time import read_users
from eua.io.points import Reading, read_points
from eua.io.read import read_dataset, resource_names
from eua.scenarios.dataset import Dataset, Steps
from eua.scenarios.draw import build_scenario
from eua.scenarios.period import build_period

_PREVIEW_ROWS = 4
_ABOUT = {
    SITES: "Latitude and longitude. Optional: id, name, radius, price, capacities, required.",
    USERS: "Latitude and longitude. Optional: id, name, count, time and workloads.",
}


def show(then: Page) -> None:
    """`then` is the page to open once the data is accepted."""
    text.title(
        "Try your own sites and users",
        "Give either file, both, or an instance ZIP. Whatever they lack is drawn at random.",
    )
    _current_data()
    files, options, outcome = st.container(), st.expander("Reading options"), st.container()
    with options:
        first, second, third, fourth = st.columns(4)
        about = "Separated by commas. Only these columns count as capacities and workloads."
        named = first.text_input(
            "Resource columns", placeholder=", ".join(NAMED_RESOURCES), help=about
        )
        about = "For projected coordinates in a file that declares no CRS."
        crs = second.text_input("Coordinate system", placeholder="EPSG:28355", help=about).strip()
        about = "For text that is not Unicode, if names look wrong."
        encoding = third.text_input("Text encoding", placeholder="cp1252", help=about).strip()
        about = "Follow the users' time column in steps this long, keeping each one's last row."
        step = fourth.text_input("Time step", placeholder="5min", help=about).strip() or None
    resources = [name.strip() for name in named.split(",") if name.strip()]

    readings: list[Reading | None] = []
    for role in (SITES, USERS):
        if (file := st.session_state.get(f"file-{role.noun}")) and is_instance_zip(file):
            with files:
                _uploader(role)
            with outcome:
                dataset = read_dataset(file)
                text.muted(*dataset.notes)
                _offer(dataset, then)
            return
    failed, steps = False, None
    for column, role in zip(files.columns(2, gap="large"), (SITES, USERS), strict=True):
        with column:
            try:
                reading, steps = _file(
                    role, resource_names(resources), crs or None, encoding or None, step
                )
                readings.append(reading)
            except InputError as error:
                failed = True
                text.notice(str(error), error=True)
    with files:
        links, link_picks = _links(encoding or None)
    with outcome:
        if not failed and any(readings):
            dataset = combine(
                readings[0],
                readings[1],
                resource_names(resources) if resources else (),
                links,
                link_picks,
                steps,
            )
            shown = {note for each in readings if each for note in what_was_read(each)}
            text.muted(*(note for note in dataset.notes if note not in shown))
            _offer(dataset, then)
    text.muted(
        f"Formats: {FORMATS}.",
        f"Limits: {limits.MAX_BYTES // 1024**2} MB a file unpacked, {limits.MAX_USERS:,} users, "
        f"{limits.MAX_SITES:,} sites and {limits.MAX_PAIRS:,} covering pairs. Nobody else sees "
        "your files, and they do not travel with a link. They are kept for this browser until it "
        "closes, or for an hour after you leave.",
    )


def _current_data() -> None:
    dataset = data.current()
    with st.container(horizontal=True, vertical_alignment="center"):
        if not data.uploaded():
            text.muted(f"Now showing: {dataset.name}.", *dataset.notes)
        else:
            text.notice(f"Now showing your data: {dataset.name}.")
            st.button(
                f"Back to {'Melbourne' if data.home().melbourne else 'the prepared data'}",
                on_click=_switch_to,
                args=(None,),
            )


def _uploader(role: Role) -> UploadedFile | None:
    text.heading(role.noun.capitalize())
    text.muted(_ABOUT[role])
    return st.file_uploader(
        f"File of {role.noun}", EXTENSIONS, key=f"file-{role.noun}", label_visibility="collapsed"
    )


def _file(
    role: Role, resources: tuple[str, ...], crs: str | None, encoding: str | None, step: str | None
) -> tuple[Reading | None, Steps | None]:
    file = _uploader(role)
    if file is None:
        _template(role, "servers.csv" if role is SITES else "users.csv")
        return None, None
    table = _table(file, role, encoding)
    picker = st.expander("Pick the columns", expanded=not _has_coordinates(table))
    with picker:
        fields = [f for f in fields_of(role, resources) if table.points is None or f not in PLACES]
        if role is USERS:
            fields.append("time")
        picks = _pick_columns(table, role, fields, file.file_id)
    if role is USERS:
        reading, steps = read_users(table, resources, picks, crs, step=step)
    else:
        reading, steps = read_points(table, role, resources, picks, crs), None
    frame = reading.frame.head(_PREVIEW_ROWS)
    preview = frame.drop(columns="geometry").assign(
        latitude=frame.geometry.y, longitude=frame.geometry.x
    )
    text.muted(*what_was_read(reading))
    st.dataframe(
        preview if preview["name"].any() else preview.drop(columns="name"), hide_index=True
    )
    return reading, steps


def _links(encoding: str | None) -> tuple[Table | None, dict[str, str]]:
    text.heading("Links (optional)")
    left, right = st.columns(2, gap="large")
    with left:
        text.muted(
            "Who can reach which site, in place of radii: "
            "user_id, server_id and a distance or a latency, or a matrix."
        )
        file = st.file_uploader(
            "File of links", EXTENSIONS, key="file-links", label_visibility="collapsed"
        )
        if file is None:
            _template(LINKS, "links.csv")
            return None, {}
    table = _table(file, LINKS, encoding)
    with right, st.expander("Pick the columns of the links"):
        picks = _pick_columns(table, LINKS, LINK_FIELDS[:-1], file.file_id)
        unit = st.text_input(
            "Unit of the values", placeholder="m, km, ms", help="If the file does not say."
        )
    return table, picks | ({"unit": unit.strip()} if unit.strip() else {})


def _template(role: Role, name: str) -> None:
    st.session_state.pop(f"table-of-{role.noun}", None)
    st.download_button(
        f"Template for {role.noun}", bundled(f"data/examples/{name}").read_bytes(), name,
        "text/csv", on_click="ignore", icon=":material/download:", type="tertiary",
    )  # fmt: skip


def _table(file: UploadedFile, role: Role, encoding: str | None) -> Table:
    """Parsed once, however often the columns are picked."""
    key, slot = (file.file_id, encoding), f"table-of-{role.noun}"
    if st.session_state.get(slot, (None,))[0] != key:
        st.session_state[slot] = key, read_table(file, role, {}, encoding)
    return st.session_state[slot][1]


def _has_coordinates(table: Table) -> bool:
    return table.points is not None or names_position(table.header)


def _pick_columns(table: Table, role: Role, fields: Sequence[str], file_id: str) -> dict[str, str]:
    labels = {None: "Automatic", "": "None"}
    labels |= {f"#{at + 1}": name or f"column {at + 1}" for at, name in enumerate(table.header)}
    picks, grid = {}, st.columns(3)
    for index, field in enumerate(fields):
        pick = grid[index % 3].selectbox(
            text.literal(spoken(field, role)),
            list(labels),
            format_func=labels.__getitem__,
            key=f"pick-{file_id}-{field}",
        )
        if pick and kind_of(field) not in ("text", "flag"):
            about = "Only if the heading does not say, as in km, MB, EUR/month, or dmy for dates."
            unit = grid[index % 3].text_input("Unit", key=f"unit-{file_id}-{field}", help=about)
            if unit.strip():
                pick += f":{unit}"
        if pick is not None:
            picks[field] = pick
    return picks


def _offer(dataset: Dataset, then: Page) -> None:
    if st.button("Use this data", type="primary"):
        with st.spinner("Finding who covers whom"):
            # A refusal here leaves the current scenario as it was.
            (build_period if dataset.steps else build_scenario)(dataset)
        _switch_to(dataset)
        st.switch_page(then)


def _switch_to(dataset: Dataset | None) -> None:
    data.switch_to(dataset)
    st.session_state.pop("scenario", None)
    jobs.forget_all()
    state.reset(data.current(), *parameters(data.current()))
