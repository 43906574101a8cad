"""Save the work as a project, and open one."""

from pathlib import PurePath

import streamlit as st

from eua.dashboard import streamlit_internals, text
from eua.dashboard.solving.shown import as_shown
from eua.dashboard.workbench import data, solvers, state
from eua.errors import InputError


def buttons() -> None:
    """Show Save and Open. Call this once the page has shown its answers."""
    session, work = st.session_state, as_shown(state.work())
    limit, unsaved = session["time_limit"], session.setdefault("unsaved", [])

    def project() -> bytes:
        from eua.projects.saving import project_file

        try:
            return project_file(solvers.for_a_project(work).with_every_answer(limit))
        except InputError as error:  # a download cannot say why it failed, so the next run does
            unsaved.append(f"The project was not saved: {error}.")
            raise

    while unsaved:
        text.notice(unsaved.pop(), error=True)

    name, upload = session.get("project-name", ("", None))
    with st.container(horizontal=True, gap="small", key="project", width="content"):
        st.download_button(
            "Save", project, name if upload == work.data.upload else "work.eua",
            "application/octet-stream", "save", on_click="ignore", type="tertiary",
            icon=":material/save:",
            help="One file with the data files, the plan as it is on the map, and the pins.",
        )  # fmt: skip
        # New keys close it once a project is open, and empty it after each file.
        key = f"open-{session.get('projects-opened', 0)}"
        with st.popover("Open", type="tertiary", icon=":material/folder_open:", key=key):
            text.muted("A project that was saved here, or by the command line. Undo takes it back.")
            field = f"project-file-{session.get('projects-given', 0)}"
            st.file_uploader(
                "A project file", ["eua"], key=field, label_visibility="collapsed",
                on_change=_open, args=(field,),
            )  # fmt: skip
            if problem := session.get("unopened"):
                text.notice(problem, error=True)


def _open(field: str) -> None:
    from eua.projects.opening import read_work

    session = st.session_state
    session["unopened"] = ""
    if (file := session[field]) is None:
        return
    session["projects-given"] = session.get("projects-given", 0) + 1
    streamlit_internals.forget_upload(file.file_id)
    try:
        work = data.as_upload(read_work(file))
    except InputError as error:
        session["unopened"] = f"{error}."
        return
    state.set_work(work)
    session["project-name"] = PurePath(file.name).name, work.data.upload
    session["projects-opened"] = session.get("projects-opened", 0) + 1
    session["next-page"] = "explore"
