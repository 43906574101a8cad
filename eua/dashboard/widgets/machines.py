"""The tab for the catalogue of machines."""

from collections.abc import Sequence

from eua.dashboard import text
from eua.dashboard.widgets.kinds import KindsTable
from eua.dashboard.workbench import state
from eua.dashboard.workbench.catalogue import spelled
from eua.io.kinds import Rows
from eua.io.machines import machines_and_notes
from eua.io.tables.source import File
from eua.model.machines import Machine, check_catalogue, checked_machines
from eua.model.results.cost_words import machine_lines
from eua.model.results.result import Result
from eua.projects.goal import for_a_month, for_an_hour


def show(result: Result) -> None:
    instance, before = result.instance, state.setup().goal.machines or ()
    text.muted(
        "A site may rent any mix of these that fits its capacity. Its own price is then a fee.",
        *machine_lines(result)[:1],
    )

    def use(found: Sequence[Machine]) -> None:
        if machines := checked_machines(found or None):
            check_catalogue(machines, instance)
        state.change(machine=spelled(machines))

    def use_rows(rows: Rows) -> None:
        # A price that was not edited stays exactly as it was.
        exact = {(each.name, for_a_month(each.price)): each.price for each in before}
        use(
            [
                Machine(n, has, exact.get((n, month), for_an_hour(month) or 0))
                for n, has, month in rows
            ]
        )

    def use_file(file: File) -> Sequence[str]:
        machines, notes = machines_and_notes(file, state.dataset())
        use(machines)
        return notes

    heading = f"Price ({instance.currency or '$'} a month)"
    label = "Or upload a catalogue: name, resources, and `price` (an hour) or `price per month`"
    rows = [(each.name, each.resources, for_a_month(each.price) or 0.0) for each in before]
    KindsTable("machine", "price", heading, label, use_rows, use_file).show(
        rows, instance.resources
    )
