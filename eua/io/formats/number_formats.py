"""What the format of a spreadsheet's cell adds to the meaning of its number."""

import re
from functools import lru_cache

from eua.io.headings.meaning import meaning_in_cell
from eua.io.headings.units import HOURS, UNIT_WORDS
from eua.io.headings.words import CURRENCY_SIGNS
from eua.io.tables.cells import as_text

# Quoted text, an escaped letter, a currency with its locale, and what only pads or colours.
_PART = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*\]|[_*].|\[[^]]*\]')
_PERIOD = re.compile(r"(?:/|\bper )\s*(\w+)$")


class Money(str):
    """A number that is shown in a currency. Only a column that is read as prices heeds that."""

    currency: str


def in_currency(text: str, currency: str) -> str:
    if not currency:
        return text
    money = Money(text)
    money.currency = currency
    return money


@lru_cache(maxsize=256)
def currency_in(words: str) -> str:
    """Return the known currency that these words name, or ""."""
    return meaning_in_cell(words, "price", "sites").currency


def with_unit(text: str, words: str) -> str:
    """Return a number with the words that are shown beside it, if they are a unit or a period."""
    if words == "%" or words.lower().partition("/")[0] in UNIT_WORDS:
        return f"{text} {words}"
    period = _PERIOD.search(words.lower())
    return f"{text} /{period[1]}" if period and period[1] in HOURS else text


def as_shown(value: float, number_format: str) -> str:
    """Return a number in full, with whatever its format adds to its meaning."""
    text = as_text(value)
    if number_format in ("", "General"):
        return text
    if text.isdigit() and set(number_format) == {"0"}:
        return text.zfill(len(number_format))  # an id shown with leading zeros
    pattern, words, currency = _parts(number_format)
    if "%" in pattern:
        return f"{100 * value:g}%"
    if with_unit(text, words) != text:
        thousands = re.search(r"[0#](,*)[^0#]*$", pattern)  # a comma at the end scales it
        if thousands and words.lower().partition("/")[0] in UNIT_WORDS:
            text = as_text(value / 1000 ** len(thousands[1]))
        text = with_unit(text, words)
    return in_currency(text, currency)


@lru_cache(maxsize=256)
def _parts(number_format: str) -> tuple[str, str, str]:
    """Return the pattern of a positive number's digits, the words beside it, and its currency."""
    positive = number_format.partition(";")[0]
    pattern, parts = _PART.sub("", positive), _PART.findall(positive)
    words = "".join(quoted + escaped for quoted, escaped, _ in parts).strip()
    tagged = "".join(tag for *_, tag in parts).strip()[:20]
    signs = "".join(each for each in pattern if each in CURRENCY_SIGNS)
    return pattern, words, currency_in(tagged or words + signs) or tagged
