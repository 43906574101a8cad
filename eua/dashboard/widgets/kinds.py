"""A table of machines or of quality levels, which can be edited or uploaded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from eua.dashboard import streamlit_internals, text
from eua.dashboard.workbench import state
from eua.errors import InputError
from eua.io.formats import EXTENSIONS
from eua.io.kinds import Rows
from eua.io.tables.source import File, named_file


@dataclass(frozen=True)
class KindsTable:
    """What differs between the two tables. Each row is a name, amounts and one number."""

    noun: str
    number: str  # what that number is
    heading: str  # of its column
    upload_label: str
    use_rows: Callable[[Rows], None]  # raises `InputError` if they cannot be used
    use_file: Callable[[File], Sequence[str]]  # likewise, and returns notes on how it was read

    def show(self, rows: Rows, resources: Sequence[str]) -> None:
        noun, session = self.noun, st.session_state
        resources = list(dict.fromkeys([*resources, *(k for _, has, _ in rows for k, _ in has)]))
        headings = enumerate([*resources, self.heading], 1)
        config = {
            str(at): st.column_config.NumberColumn(name, min_value=0) for at, name in headings
        }
        edited = st.data_editor(
            _frame(rows, resources), num_rows="dynamic", hide_index=True, placeholder="",
            key=f"{noun}s-{hash((*rows, *resources))}",  # other rows drop the edits
            column_config={"0": st.column_config.TextColumn("Name"), **config},
        )  # fmt: skip
        outcome = st.container(gap="xsmall")
        with st.container(horizontal=True, vertical_alignment="center"):
            # It is not a callback, as that would miss the edit which the same click ends.
            if st.button(f"Use these {noun}s", type="primary"):
                self._try(lambda: self.use_rows(self._rows_in(edited, resources)))
                st.rerun()
            key = f"file-{noun}s-{session.get('lists-taken', 0)}"  # a new key empties it
            st.file_uploader(
                self.upload_label, EXTENSIONS, key=key, on_change=self._take, args=(key,)
            )
        said_for, refusal, notes = session.get(f"{noun}s-outcome", (None, "", ()))
        with outcome:
            if said_for == state.setup() and refusal:
                text.notice(f"The {noun}s are as they were: {refusal}.", error=True)
            elif said_for is not None and said_for.goal == state.setup().goal:
                for note in notes:
                    text.plain(note)

    def _rows_in(self, frame: pd.DataFrame, resources: Sequence[str]) -> Rows:
        rows = []
        for at, (given, *amounts, number) in enumerate(frame.itertuples(index=False), 1):
            name, pairs = (
                "" if pd.isna(given) else given.strip(),
                zip(resources, amounts, strict=True),
            )
            has = tuple((key, amount) for key, amount in pairs if not pd.isna(amount))
            if not name and not has and pd.isna(number):
                continue
            if not name:
                raise InputError(f"row {at} has no name; give it one")
            if pd.isna(number):
                raise InputError(f"row {at}, {name!r}, has no {self.number}; give it one")
            rows.append((name, has, number))
        return rows

    def _take(self, key: str) -> None:
        session = st.session_state
        if (file := session[key]) is not None:
            session["lists-taken"] = session.get("lists-taken", 0) + 1
            streamlit_internals.forget_upload(file.file_id)
            self._try(lambda: self.use_file(named_file(file.name, file.getvalue())))

    def _try(self, use: Callable[[], Sequence[str] | None]) -> None:
        """Change the plan, and keep for it either the notes or the reason why not."""
        try:
            refusal, notes = "", use() or ()
        except InputError as error:
            refusal, notes = str(error), ()
        st.session_state[f"{self.noun}s-outcome"] = state.setup(), refusal, notes


def _frame(rows: Rows, resources: Sequence[str]) -> pd.DataFrame:
    """Return the table. Its columns are numbered, as a resource may have any name."""
    columns = {"0": pd.Series([name for name, _, _ in rows], dtype="string")}
    amounts = [[dict(has).get(name, 0) for _, has, _ in rows] for name in resources]
    for at, values in enumerate([*amounts, [number for _, _, number in rows]], 1):
        columns[str(at)] = pd.Series(values, dtype=float)
    return pd.DataFrame(columns)
