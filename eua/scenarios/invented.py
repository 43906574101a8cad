"""The catalogue of machines that was invented for the dashboard's business case."""

from collections.abc import Iterable

from eua.model.machines import Machine
from eua.scenarios.generate import PAPER_WORKLOAD

# Each holds this many of the paper's users, and a larger one is cheaper for each of them.
INVENTED = tuple(
    Machine(name, tuple((key, users * need) for key, need in PAPER_WORKLOAD.items()), price)
    for name, users, price in (("small", 4, 0.08), ("medium", 8, 0.14), ("large", 16, 0.25))
)


def has_invented(machines: Iterable[Machine] | None) -> bool:
    """True if any machine still has the name and price that were invented for it."""
    invented = {(each.name, each.price) for each in INVENTED}
    return any((each.name, each.price) in invented for each in machines or ())
