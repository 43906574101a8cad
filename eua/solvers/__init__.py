"""The registry of solvers. A solver is a module with `solve(search)`, and one line here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from itertools import cycle

from eua.model.request.objective import MONEY_TERMS
from eua.model.results.findings import NotBuiltIn
from eua.model.results.result import Result
from eua.solvers.search import Search

CHECKABLE = frozenset({"max_servers", "cost", "total-cost", "quality", "levels", *MONEY_TERMS})
"""The features that any plan can be priced by or held to, whatever its solver knew."""


@dataclass(frozen=True)
class Solver:
    """A built-in solver: where its code is, how it is shown, and what it can be asked."""

    module: str  # within this package; its last part is the solver's name
    label: str
    colour: str  # from Okabe and Ito's palette or Tol's, which colour-blind readers can tell apart
    description: str
    exact: bool = False
    slow: bool = False
    stands_for: str = ""  # if the label is an abbreviation
    # The `Request.features` that it takes into account, or None for all. Any other is refused.
    honours: frozenset[str] | None = CHECKABLE | {"serve"}

    @property
    def in_full(self) -> str:
        return f"{self.label} ({self.stands_for})" if self.stands_for else self.label

    @property
    def name(self) -> str:
        return self.module.rpartition(".")[2]

    def load(self) -> Callable[[Search], None]:
        method: Callable[[Search], None] = import_module(f"{__name__}.{self.module}").solve
        return method


SOLVERS = {
    solver.name: solver
    for solver in (
        Solver(
            "optimal", "Optimal", "#0072B2", "the best plan, with a proof", exact=True, honours=None
        ),
        Solver(
            "heuristics.mcf",
            "MCF",
            "#009E73",
            "most capacity first: fills hired servers before others",
            stands_for="most capacity first",
        ),
        Solver(
            "heuristics.greedy", "Greedy", "#E69F00", "each user takes the roomiest server in range"
        ),
        Solver(
            "heuristics.random",
            "Random",
            "#CC79A7",
            "each user takes any server in range with room",
        ),
        Solver(
            "heuristics.nearest",
            "Nearest",
            "#882255",
            "each user takes the nearest server with room",
        ),
        Solver(
            "heuristics.fuzzy",
            "Fuzzy",
            "#999933",
            "spreads users while servers are idle, and packs them as servers fill",
        ),
        Solver(
            "ilp",
            "ILP",
            "#56B4E9",
            "the paper's integer program",
            exact=True,
            slow=True,
            stands_for="the paper's method",
        ),
    )
}
USUAL_SOLVERS = ("optimal", "mcf", "greedy", "random")
"""Those that are compared unless others are named. Stored sweeps resume only with this list."""

LATER_BASELINES = ("nearest", "fuzzy")


def built_in(result: Result) -> Solver | None:
    """Return the solver that made a plan, unless it is someone's own, whatever that is called."""
    return None if result.finding(NotBuiltIn) else SOLVERS.get(result.solver)


def is_exact(result: Result) -> bool:
    return (solver := built_in(result)) is not None and solver.exact


def label_of(name: str) -> str:
    return SOLVERS[name].label if name in SOLVERS else name


def colours_of(names: Iterable[str]) -> dict[str, str]:
    """Return each built-in solver's own colour, and the rest of the palette for the others."""
    spare = cycle(["#D55E00", "#777777", "#332288", "#44AA99"])
    return {name: SOLVERS[name].colour if name in SOLVERS else next(spare) for name in names}
