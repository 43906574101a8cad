"""The style and fonts of a picture, whatever the user has set Matplotlib to."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import matplotlib.style
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from eua.reports.maps.symbols import THEMES

COLOURS = THEMES["light"]
_FONT = "DejaVu Sans"  # which comes with Matplotlib
_SETTINGS: Any = {
    "text.parse_math": False,
    "text.color": COLOURS["ink"],
    "svg.hashsalt": "eua",
    "svg.fonttype": "none",  # words stay text, here and in a PDF
    "pdf.fonttype": 42,
}
_drawing = threading.RLock()  # Matplotlib's settings are shared by all threads


@contextmanager
def own_style() -> Iterator[None]:
    with _drawing, matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(Glyph .* missing|Matplotlib currently does not)")
        yield


def fonts_for(text: str) -> list[str]:
    """Return the usual font, and installed ones for any letters that it lacks."""
    usual = _letters_of_the_usual_font()
    missing = frozenset(each for each in map(ord, text) if each > 127 and each not in usual)
    return [_FONT, *_fonts_with(missing), "sans-serif"]


@cache
def _letters_of_the_usual_font() -> frozenset[int]:
    return frozenset(font_manager.get_font(font_manager.findfont(_FONT)).get_charmap())


@lru_cache(maxsize=64)
def _fonts_with(letters: frozenset[int]) -> tuple[str, ...]:
    names = []
    for path in _installed() if letters else ():
        with suppress(OSError, RuntimeError):  # it is damaged, or has only bitmaps
            font = FT2Font(path)
            if found := {each for each in letters if font.get_char_index(each)}:
                names.append(_registered(font))
                letters -= found
        if not letters:
            break
    return tuple(names)


@cache
def _installed() -> list[str]:
    """Return the fonts' files, plain ones first. Matplotlib's own list misses any newer than it."""
    unusual = "lastresort", "emoji", "serif", "mono", "italic", "oblique", "bold", "light", "thin"
    paths = font_manager.findSystemFonts()
    return sorted(paths, key=lambda path: ([word in path.lower() for word in unusual], path))


def _registered(font: FT2Font) -> str:
    """Return a font's name, once Matplotlib knows it and can use it for bold words too."""
    entry, known = font_manager.ttfFontProperty(font), font_manager.fontManager.ttflist
    for weight in 400, 700:
        if not any((each.name, each.weight) == (entry.name, weight) for each in known):
            known.append(replace(entry, weight=weight))
    return entry.name
