"""Remedies as data: which reading option would settle an error, a note or a doubt.

A reader puts a `Remedy` among the words of a `Message`, and each surface has one function that
words it: `as_flags` here, for the library and the command line, and `as_control` in
`dashboard/page_words.py`. A new option is a name in `Option` and a row in each of their tables.
"""

import shlex
from dataclasses import dataclass
from typing import Literal, Self

from eua.words import some

Option = Literal[
    "column", "link_unit", "assume", "crs", "encoding", "step", "over_time", "write_result"
]


@dataclass(frozen=True)
class Remedy:
    """A choice that a person can make about how their files are read."""

    option: Option
    value: str = ""  # empty if only the person knows it
    meaning: str = ""  # what choosing it does, to follow "To" or to label a button
    # The option "column" has these in place of a value.
    file: str = ""  # "sites", "users" or "links"
    field: str = ""
    column: str | int | None = None  # a heading, a number from 1, "" for none, or None if unknown
    units: tuple[str, ...] | None = ()  # those that it may be in, or None if unknown

    @property
    def pick(self) -> str:
        """The column and its first unit as `read_dataset` takes them, in capitals if unknown."""
        column = "COLUMN" if self.column is None else str(self.column)
        units = ("UNIT",) if self.units is None else self.units
        return ":".join([column, *units[:1]])


class Message(str):
    """A string that is made of words and remedies, and keeps those `parts` for other wordings.

    As a string it gives each remedy as flags. To add to one, put it in another `Message`:
    `+` and f-strings return plain strings, which have lost the parts.
    """

    parts: tuple[str | Remedy, ...]

    def __new__(cls, *given: str | Remedy) -> Self:
        parts: list[str | Remedy] = []
        for each in given:
            parts += each.parts if isinstance(each, Message) else [each]
        text = "".join(part if isinstance(part, str) else as_flags(part) for part in parts)
        message = super().__new__(cls, text)
        message.parts = tuple(parts)
        return message

    def as_sentence(self) -> "Message":
        """Return the message with a capital letter and a full stop."""
        first, *rest = self.parts
        return Message(
            first[:1].upper() + first[1:] if isinstance(first, str) else first, *rest, "."
        )


@dataclass(frozen=True)
class Doubt:
    """A way in which a file may have been misread, and the choices that would each settle it."""

    finding: str  # with its effect on the answer
    remedies: tuple[Remedy, ...]

    def message(self, end: str = ".") -> Message:
        """Return the finding, then a sentence for each remedy. The last one closes with `end`."""
        parts: list[str | Remedy] = [self.finding]
        for remedy in self.remedies:
            parts += [f" To {remedy.meaning}: ", remedy, "."]
        return Message(*parts[:-1], end) if self.remedies else Message(self.finding)

    def __str__(self) -> str:
        return str(self.message())


_FLAGS: dict[Option, str] = {
    "assume": "--assume",
    "crs": "--crs",
    "encoding": "--encoding",
    "step": "--step",
    "over_time": "`eua timeline`",
    "write_result": "`eua solve --out`",
}
_COLUMN_FLAGS = {"sites": "--server-column", "users": "--user-column", "links": "--link-column"}


def as_flags(remedy: Remedy) -> str:
    """Word a remedy as it would be typed in a shell."""
    if remedy.option == "column":
        flag = f"{_COLUMN_FLAGS[remedy.file]} {shlex.quote(f'{remedy.field}={remedy.pick}')}"
        choices = [flag, *(f":{unit}" for unit in (remedy.units or ())[1:])]
        return some(choices, len(choices), "or")
    if remedy.option == "link_unit":
        return f"{_COLUMN_FLAGS['links']} unit={remedy.value or 'UNIT'}"
    flag = _FLAGS[remedy.option]
    return f"{flag} {shlex.quote(remedy.value)}" if remedy.value else flag
