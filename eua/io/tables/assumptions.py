"""What a person has said of their files, where the files alone leave it open."""

from collections.abc import Iterable
from dataclasses import dataclass

from eua.errors import InputError
from eua.remedies import Remedy

_WORDS = (
    *("skip-untimed", "skip-unended", "still-there", "outside-area"),
    *("swapped-sites", "swapped-users", "one-mast", "separate-sites", "one-traveller"),
    *("one-moment", "skip-unplaced", "skip-unknown", "rows=sites", "rows=users", "as-written"),
    *("unlimited-range", "unlimited-capacity"),
    *("empty-count=0", "empty-count=1", "all-saved"),
)


@dataclass(frozen=True)
class Assumptions:
    words: frozenset[str] = frozenset()
    no_data: frozenset[float] = frozenset()

    @classmethod
    def of(cls, given: Iterable[str] | str | None) -> "Assumptions":
        words, no_data = set(), set()
        for each in [given] if isinstance(given, str) else given or ():
            name, _, value = each.partition("=")
            try:
                if name == "no-data":
                    no_data.add(float(value))
                else:
                    words.add(_WORDS[_WORDS.index(each)])
            except ValueError:
                known = f"{', '.join(_WORDS)} or no-data=NUMBER"
                raise InputError(f"{each[:40]!r} cannot be assumed; use {known}") from None
        return cls(frozenset(words), frozenset(no_data))

    def __contains__(self, word: str) -> bool:
        return word in self.words


def assuming(word: str, meaning: str = "") -> Remedy:
    """Make the remedy of assuming this word."""
    return Remedy("assume", word, meaning)


AS_WRITTEN = assuming("as-written", "take the values as they are")
OWN_FILES = ("separate-sites", "as-written")  # those in an instance ZIP mean just what they say
