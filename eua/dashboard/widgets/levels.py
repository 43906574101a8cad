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
from eua.model.levels import DEFAULT_LEVELS, Level, checked_levels, in_resources_of, needs_of
from eua.model.results.quality_words import OUR_LEVELS
from eua.model.results.result import Result


def show(result: Result) -> None:
    instance, before = result.instance, result.levels or DEFAULT_LEVELS
    text.muted(
        "Any user may be served at any level, in place of its own workload. Each row is what one "
        "person needs, and what that adds to the total.",
        OUR_LEVELS if before == DEFAULT_LEVELS else "",
    )
    shown = [(e.name, e.resources, e.quality) for e in in_resources_of(before, instance)]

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
