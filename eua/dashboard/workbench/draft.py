"""The files that a visitor is preparing, which become their data only when they say so."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import streamlit as st

from eua.dashboard.workbench import state
from eua.io.given_files import GivenFile, GivenFiles
from eua.io.tables.table import SITES, USERS, Role
from eua.projects.work import Data
from eua.scenarios.dataset import Dataset

_PLACE_DECIMALS = 4  # about 10 m, so that a place outlasts being saved in another format


@dataclass(frozen=True, eq=False)
class Draft:
    """The present data's files, after all that was uploaded, picked and typed since."""

    present: Data
    files: GivenFiles
    uploaded: frozenset[Role] = frozenset()  # by themselves, and so they win over an instance ZIP
    left_out: frozenset[Role] = frozenset()
    typed: Mapping[str, Any] = field(default_factory=dict)  # the reading options that were changed

    @classmethod
    def of(cls, data: Data) -> "Draft":
        """Return a draft with nothing changed. Melbourne's files are not mixed with a visitor's."""
        return cls(data, data.files if data.files.origin == "files" else GivenFiles())

    @cached_property
    def chosen(self) -> GivenFiles:
        """The files that are to be read."""
        kept = {r: each for r, each in self.files.by_role.items() if r not in self.left_out}
        return self.files.holding(kept) if self.left_out else self.files

    @property
    def is_changed(self) -> bool:
        return bool(self.files.by_role) and self.chosen is not self.present.files

    @property
    def options(self) -> dict[str, Any]:
        """The value of each reading option, which the page has one control for."""
        files = self.files.by_role.values()
        found: dict[str, Any] = {
            name: next(filter(None, (getattr(each, name) for each in files)), None)
            for name in ("crs", "encoding", "step")
        }
        found["assume"] = tuple(dict.fromkeys(word for each in files for word in each.assume))
        return found | {"resources": self.files.resources, **self.typed}

    def with_upload(self, role: Role, name: str, content: bytes) -> "Draft":
        options = {key: value for key, value in self.options.items() if key != "resources"}
        new = {role: GivenFile(name, content, **options)}
        files = self.files.with_files(new)
        if role in files.by_role and files.by_role[role].content is content:
            uploaded, left_out = self.uploaded | {role}, self.left_out - {role}
        else:  # it is an instance ZIP
            uploaded, left_out = self.uploaded - self.left_out - {role}, frozenset()
            files = files.holding({**files.by_role, **{r: self.files.by_role[r] for r in uploaded}})
        draft = replace(self, files=files, uploaded=uploaded, left_out=left_out)
        return draft.with_options(**self.typed)

    def with_options(self, **typed: Any) -> "Draft":
        """Return the draft with these reading options for every file that takes them."""
        options = {name: value for name, value in typed.items() if name != "resources"}
        by_role = {role: each.with_options(**options) for role, each in self.files.by_role.items()}
        resources = typed.get("resources", self.files.resources)
        files = replace(self.files, by_role=by_role, resources=resources)
        return replace(self, files=files, typed={**self.typed, **typed})

    def with_picks(self, role: Role, picks: Mapping[str, str]) -> "Draft":
        by_role = {**self.files.by_role, role: replace(self.files.by_role[role], picks=picks)}
        return replace(self, files=replace(self.files, by_role=by_role))

    def keeping(self, role: Role, is_kept: bool) -> "Draft":
        return replace(self, left_out=self.left_out - {role} if is_kept else self.left_out | {role})

    def continues_present(self, dataset: Dataset) -> bool:
        """True if the draft's dataset is the present one, read again, mended or added to.

        The sites decide, as changes name them. A new instance ZIP has its changes made already.
        """
        before, now = Draft.of(self.present).files.by_role, self.chosen.by_role
        same = {role for role in now.keys() & before if now[role].content == before[role].content}
        if any(now[role].written_by_eua for role in now.keys() - same):
            return False
        earlier = self.present.dataset
        for role, old, new in (
            (SITES, earlier.sites, dataset.sites),
            (USERS, earlier.users, dataset.users),
        ):
            if role in before and role in now and old is not None and new is not None:
                is_named_alike = before[role].name == now[role].name
                return (
                    role in same
                    or _mostly_shared(_places(old), _places(new))
                    or (is_named_alike and _mostly_shared({*old["id"]}, {*new["id"]}))
                )
        return False


def _places(points: gpd.GeoDataFrame) -> set[object]:
    return set(map(tuple, points.get_coordinates().to_numpy().round(_PLACE_DECIMALS).tolist()))


def _mostly_shared(first: set[object], second: set[object]) -> bool:
    return 2 * len(first & second) > min(len(first), len(second))


def current() -> Draft:
    """Return the visitor's draft, which begins afresh whenever their data changes."""
    held: Draft | None = st.session_state.get("draft")
    if held is None or held.present is not state.work().data:
        held = Draft.of(state.work().data)
        hold(held)
    return held


def hold(draft: Draft) -> None:
    st.session_state["draft"] = draft
