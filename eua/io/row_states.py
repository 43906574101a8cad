"""A column that splits the rows: into those in use and gone, or built and planned."""

from dataclasses import dataclass

import numpy as np

from eua.arrays import Mask
from eua.io.columns import ignoring, is_ignored, is_settled, picking
from eua.io.headings.states import State, is_only_a_state, is_status, state_of
from eua.io.points import Reading
from eua.io.tables.table import SITES, Table
from eua.io.values.rows import NO, YES, is_veto
from eua.model.coverage import nearest_metres
from eua.model.labels import Label
from eua.remedies import Doubt, Remedy
from eua.words import count, some

_MOST_STATES = 12  # a column of more values is about something else
_MOST_CHOICES = 4  # buttons for the values of one column
_OPPOSITES: dict[State, State] = {
    "built": "planned",
    "planned": "built",
    "live": "gone",
    "gone": "live",
}


@dataclass(frozen=True)
class RowStates:
    """A column of a few values, and the state that each stands for, if that is known."""

    label: Label
    states: dict[str, State | None]
    is_flag: bool = False  # its values are yes and no

    def values(self, *states: State | None) -> list[str]:
        return [value for value, state in self.states.items() if state in states]

    def rows(self, values: list[str]) -> Mask:
        return np.isin(self.label.codes, [self.label.values.index(each) for each in values])


def states_in(table: Table, at: int, *, flags_only: bool = False) -> RowStates | None:
    """Return how a column splits the rows, or None if it says nothing of their state."""
    heading = table.header[at]
    if flags_only and not is_veto(heading):
        return None
    if (coded := table.cells.coded(at, _MOST_STATES)) is None:
        return None
    label = Label.coded(coded[0], [each.strip() for each in coded[1]])
    values = [value for value, size in zip(label.values, label.sizes, strict=True) if size]
    plain = {value: value.lower().removesuffix(".0") for value in values}
    if len({*plain.values()}) < 2 and not is_veto(heading):
        return None
    if {*plain.values()} <= {*YES, *NO}:
        of_yes = "live" if is_veto(heading) or is_status(heading) else state_of(heading)
        if of_yes and not any(map(state_of, values)):
            meant = {each: of_yes if plain[each] in YES else _OPPOSITES[of_yes] for each in values}
            return RowStates(label, dict(meant), is_flag=True)
    if flags_only:
        return None
    if not is_status(heading) and not any(map(is_only_a_state, values)):
        return None
    states = {value: state_of(value, is_a_state=True) for value in values}
    known = {*states.values()} - {None}
    if len(known) > 1 or is_status(heading) or ("gone" in known and len(values) <= 3):
        return RowStates(label, states)
    return None


def doubt_states(reading: Reading, at: int, found: RowStates, users: Reading | None) -> None:
    """Ask whether rows that are gone count, and whether sites that are built are paid for."""
    table, role, name = reading.table, reading.role, repr(reading.table.header[at][:40])
    gone, planned, there = (
        found.values("gone"),
        found.values("planned"),
        found.values("built", "live"),
    )
    may_keep = not is_settled(table, "keep")
    may_require = not is_settled(table, "required") and "required" not in reading.columns
    if is_ignored(table, "keep") and gone:
        return

    def listed(values: list[str]) -> str:
        return some([repr(each[:30]) if each else "blank" for each in values], 4, "or")

    def pick(field: str, values: list[str], meaning: str) -> Remedy:
        is_yes = found.is_flag and not {each.lower() for each in values} & {*NO}
        units = () if is_yes else (",".join(values),)
        return picking(field, role, table.pick_for(at), meaning, units=units)

    def rows(values: list[str]) -> str:
        return f"{name} is {listed(values)} in {count(found.rows(values).sum(), 'row')}"

    paid = []
    if role is SITES and may_require and there and (planned or found.values("built")):
        paid = [pick("required", there, f"always hire those where it is {listed(there)}")]
    if may_keep and gone:
        rest = [each for each in found.states if each not in gone]
        leave = [pick("keep", rest, "leave them out")] if rest else []
        finding = f"{rows(gone)}, but the plan may still use those sites."
        if found.is_flag and is_veto(table.header[at]):
            finding = (
                f"{name} says no in {count(found.rows(gone).sum(), 'row')}, which still count."
            )
        if planned or not users or _reach_someone(reading, found.rows(gone), users):
            table.doubt(finding, *leave, *paid * bool(planned), ignoring("keep", role, "keep them"))
        elif leave:
            table.note(Doubt(f"{finding} They reach no user.", (*leave,)).message())
    elif paid and len(there) < len(found.states):
        only = [pick("keep", there, "leave out the others")] * may_keep
        table.doubt(
            f"{rows(there)}, but the plan does not treat those sites as already there.",
            *paid,
            *only,
            ignoring("required", role, "choose freely among all"),
        )
    elif may_keep and may_require and not planned and found.values(None):
        _doubt_unknown_states(reading, at, found)


def _doubt_unknown_states(sites: Reading, at: int, found: RowStates) -> None:
    table, values = sites.table, [each for each in found.states if each]
    choices = found.values("built", "live") or values
    if len(values) > 1 and len(choices) <= _MOST_CHOICES:
        keeps = (
            picking("keep", SITES, table.pick_for(at), f"keep only {each[:30]!r}", units=(each,))
            for each in choices
        )
        table.doubt(
            f"{table.header[at][:40]!r} is {some([repr(each[:30]) for each in values], 4, 'or')}, "
            "and all those sites can be hired alike.",
            *keeps,
            ignoring("keep", SITES, "keep them all"),
        )


def _reach_someone(sites: Reading, rows: Mask, users: Reading) -> bool:
    """True unless these sites are sure to play no part in any plan."""
    frame = sites.frame[rows]
    if "radius_m" not in frame or ("required" in frame and frame["required"].any()):
        return True
    gaps = nearest_metres(sites.positions.points[rows], users.positions.points)
    return bool((gaps <= 1.01 * frame["radius_m"].to_numpy()).any())
