"""Refuse an option that no library would take as text, before any of them sees it."""

import re

from eua.errors import InputError

# A null, a byte that the terminal's encoding lacks, or more digits than Python makes a number of.
_UNUSABLE = re.compile(r"[\0\ud800-\udfff]|(?<!\d)\d{1000}")


def check_text(what: str, text: str | None) -> None:
    if text and _UNUSABLE.search(str(text)):
        raise InputError(f"the {what} {str(text)[:40]!r} cannot be read; type it again")
