"""All of a planner's work: the data, the plan, the pins, and the answers that are kept."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from eua.errors import InputError
from eua.io.given_files import GivenFiles
from eua.model.instance import Instance
from eua.model.previous import Allocation
from eua.model.results.findings import FullService
from eua.model.results.kept import KeptAnswer
from eua.model.results.result import Result
from eua.projects import instances
from eua.projects.setup import Setup
from eua.scenarios.dataset import Dataset
from eua.solvers import SOLVERS
from eua.solvers.engine import solve

MOST_PINS = 8  # each carries a whole plan in the dashboard's address
MOST_LETTERS = 40  # a pin's name has to fit in a headline
_MOST_ANSWERS = 12  # so that coming back to a recent point or an opened plan finds its allocation


@dataclass(frozen=True, eq=False)
class Data:
    """The files as they were given, and the dataset that was read from them."""

    files: GivenFiles
    dataset: Dataset
    # By these two, an address of the dashboard names the data. A project stores neither.
    upload: str = ""  # the id of a visitor's own data
    settled: tuple[str, ...] = ()  # the choices by which the files are read another way
    _last_built: dict[Hashable, Instance] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def read(cls, files: GivenFiles) -> "Data":
        return cls(files, files.read())

    @property
    def key(self) -> Hashable:
        """What stands for this data in a cache."""
        return self.dataset.checksum, self.dataset.steps, self.upload, self.settled

    def reads_as(self, other: "Data") -> bool:
        """True if both give the same instances."""
        ours, theirs = (
            (each.checksum, each.steps, each.melbourne) for each in (self.dataset, other.dataset)
        )
        return ours == theirs

    def original(self, setup: Setup) -> Instance:
        """Return the setup's instance before any change. Plans often share it, so one is kept."""
        key = setup.settings, setup.price
        if (instance := self._last_built.get(key)) is None:
            self._last_built.clear()
            instance = self._last_built[key] = instances.original_instance(self.dataset, setup)
        return instance

    def instance(self, setup: Setup) -> Instance:
        return instances.changed(self.original(setup), self.dataset, setup)


@dataclass(frozen=True)
class Pin:
    """A plan that is kept under a name."""

    name: str
    setup: Setup
    answer: KeptAnswer | None = None


@dataclass(frozen=True)
class Work:
    """What a project holds, and what Undo brings back."""

    data: Data
    setup: Setup = field(default_factory=Setup)
    pins: tuple[Pin, ...] = ()
    # These are shown as they are, and are not solved again. The latest is last.
    answers: Mapping[Setup, KeptAnswer] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # on what could not be opened as it was saved

    @property
    def answer(self) -> KeptAnswer | None:
        return self.answers.get(self.setup)

    @property
    def previous(self) -> Allocation | None:
        """The allocation that any of its plans re-plans from. Only the command line gives one."""
        setups = [self.setup, *(each.setup for each in self.pins), *self.answers]
        return next((s.goal.previous for s in setups if s.goal.previous is not None), None)

    def with_plan(self, setup: Setup, answer: KeptAnswer | None = None) -> "Work":
        """Return the work with this plan, and with just this allocation if one is given."""
        new = {} if answer is None else {setup: answer}
        if answer is not None and answer.before_failure is not None:
            new = {setup.before_failure(): answer.before_failure} | new
        older = [(key, each) for key, each in self.answers.items() if key not in new]
        return replace(self, setup=setup, answers=dict([*older, *new.items()][-_MOST_ANSWERS:]))

    def without_answer(self) -> "Work":
        """Return the work with its plan still to be solved."""
        others = {setup: each for setup, each in self.answers.items() if setup != self.setup}
        return replace(self, answers=others)

    def with_data(self, data: Data) -> "Work":
        """Return the same plan and pins on other data. Answers hold only if it reads the same."""
        if data.reads_as(self.data):
            return replace(self, data=data)
        return Work(data, self.setup, tuple(replace(each, answer=None) for each in self.pins))

    def with_improved(self, kept: KeptAnswer, better: KeptAnswer) -> "Work":
        """Return the work with a better answer wherever it keeps this one."""
        pins = (replace(each, answer=better) if each.answer is kept else each for each in self.pins)
        answers = {key: better if each is kept else each for key, each in self.answers.items()}
        return replace(self, pins=tuple(pins), answers=answers)

    def repriced(self, setup: Setup) -> KeptAnswer | None:
        """Return the plan's answer if this setup differs only in a price that decides nothing."""
        price_decides = setup.goal.counts_money or setup.priced_for
        if (
            self.answer is None
            or price_decides
            or replace(setup, price=self.setup.price) != self.setup
        ):
            return None
        found = self.answer.keywords.get("findings", ())
        unpriced = tuple(each for each in found if not isinstance(each, FullService))
        return replace(self.answer, keywords={**self.answer.keywords, "findings": unpriced})

    def answered(self, setup: Setup, **options: Any) -> tuple[Result, KeptAnswer]:
        """Return the answer that is kept for a setup, or else solve it with these options."""
        if (kept := self.answers.get(setup)) is not None:
            return kept.checked_on(self.data.instance(setup)), kept
        before, kept_before = None, None
        if setup.goal.failed:
            before, kept_before = self.answered(setup.before_failure(), **options)
        keywords: dict[str, Any] = {
            "solver": setup.solver,
            **setup.goal.keywords(before),
            **options,
        }
        result = solve(self.data.instance(setup), seed=setup.settings.seed, **keywords)
        return result, KeptAnswer.of(result, kept_before)

    def with_every_answer(self, time_limit: float) -> "Work":
        """Return the work with an answer for the plan and for each pin, where one can be made."""

        def found(setup: Setup) -> KeptAnswer | None:
            if SOLVERS[setup.solver].slow:  # it runs only when it is asked to
                return None
            try:
                return self.answered(setup, time_limit=time_limit)[1]
            except InputError:  # its terms clash, and it is kept all the same
                return None

        pins = (replace(each, answer=each.answer or found(each.setup)) for each in self.pins)
        work = self.with_plan(self.setup, self.answer or found(self.setup))
        return replace(work, pins=tuple(pins))
