"""The tab for the quality levels."""

from collections.abc import Sequence

from eua.dashboard import text
from eua.dashboard.widgets.kinds import KindsTable
from eua.dashboard.workbench import state
from eua.dashboard.workbench.catalogue import spelled
from eua.errors import InputError
from eua.io.kinds import Rows
from eua.io.levels import levels_and_notes
from eua.io.tables.source import File
from eua.model.levels import DEFAULT_LEVELS, Level, checked_levels, needs_of
from eua.model.results.quality_words import OUR_LEVELS
from eua.model.results.result import Result


def show(result: Result) -> None:
    instance, before = result.instance, result.levels or DEFAULT_LEVELS
    text.muted(
        "Any user may be served at any level, in place of its own workload. Each row is what one "
        "person needs, and what that adds to the total.",
        OUR_LEVELS if before == DEFAULT_LEVELS else "",
    )
    needs = (tuple(zip(instance.resources, row, strict=True)) for row in needs_of(before, instance))
    shown = [(each.name, has, each.quality) for each, has in zip(before, needs, strict=True)]

    def use(levels: Sequence[Level]) -> None:
        if not levels:
            raise InputError("there is no level left; keep at least one, or choose another goal")
        needs_of(checked_levels(levels) or (), instance)
        state.change(level=spelled(levels))

    def use_rows(rows: Rows) -> None:
        if rows != shown:  # or the default ones would stop following the scenario's resources
            use([Level(*row) for row in rows])

    def use_file(file: File) -> Sequence[str]:
        levels, notes = levels_and_notes(file, state.dataset())
        use(levels)
        return notes

    label = "Or upload levels: name, resources and `quality`"
    KindsTable("level", "quality", "Quality", label, use_rows, use_file).show(
        shown, instance.resources
    )
