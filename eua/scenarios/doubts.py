"""What a reader had to assume although the data speaks against it."""

import shlex
from dataclasses import dataclass


@dataclass(frozen=True)
class Remedy:
    """An option of the command line that settles a doubt, and what choosing it means."""

    meaning: str  # follows "To", as in "follow 'bus_id'"
    flag: str
    value: str

    def __str__(self) -> str:
        return f"{self.flag} {shlex.quote(self.value)}"


@dataclass(frozen=True)
class Doubt:
    finding: str  # with its effect on the answer
    remedies: tuple[Remedy, ...]

    def __str__(self) -> str:
        return " ".join([self.finding, *(f"To {each.meaning}: {each}." for each in self.remedies)])
