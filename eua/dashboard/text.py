"""Text on the page. It never passes through Markdown, so people's names and ids stay as typed."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import NamedTuple

import streamlit as st

from eua.dashboard.page_words import as_html
from eua.errors import message_of

_NEUTRAL = "#8794A3"
# No escape keeps `->` from becoming an arrow or `:name:` an icon, but an invisible joiner does.
_BECOMES_A_SYMBOL = re.compile(r"(?<=[-<>~])(?=\\[-=>])|(?<=:)(?=\S+\\[:\[])")
_JOINER = "\u2060"


class Meter(NamedTuple):
    label: str
    value: str
    share: float
    colour: str = _NEUTRAL


def title(headline: str, line: str = "") -> None:
    st.html(f'<h1 class="eua-title">{escape(headline)}</h1><p class="eua-line">{escape(line)}</p>')


def heading(words: str) -> None:
    st.html(f'<h2 class="eua-heading">{escape(words)}</h2>')


def plain(words: str) -> None:
    st.html(f'<p class="eua-line">{escape(words)}</p>')


def muted(*lines: str) -> None:
    if any(lines):
        st.html("".join(f'<p class="eua-muted">{as_html(line)}</p>' for line in lines if line))


def error(problem: Exception) -> None:
    notice(message_of(problem), error=True)


def notice(words: str, *, error: bool = False) -> None:
    style, role = ("eua-notice eua-error", "alert") if error else ("eua-notice", "status")
    st.html(f'<p class="{style}" role="{role}">{as_html(words)}</p>')


def warning(words: str) -> None:
    """Show a warning that is small enough to stand among the chips."""
    st.html(f'<p class="eua-warning" role="status">{escape(words)}</p>', width="content")


_USUAL_FIGURE = 8  # characters, as in $123,456; longer figures are all set smaller


def tiles(*figures: tuple[str, str, str]) -> None:
    """Show figures, each given as a label, a value and a remark."""
    cells = (
        f"<div><dt>{escape(label)}</dt>"
        f"<dd><b>{escape(value)}</b><span>{escape(remark)}</span></dd></div>"
        for label, value, remark in figures
    )
    is_long = any(len(value) > _USUAL_FIGURE for _, value, _ in figures)
    st.html(f'<dl class="eua-tiles{" eua-long" * is_long}">{"".join(cells)}</dl>')


def table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    head = "".join(f"<th>{escape(each)}</th>" for each in headings)
    body = "".join(f"<tr>{''.join(f'<td>{escape(c)}</td>' for c in row)}</tr>" for row in rows)
    st.html(f'<table class="eua-table"><tr>{head}</tr>{body}</table>')


def meters(rows: Iterable[Meter]) -> None:
    st.html(
        "".join(
            f'<div class="eua-meter"><p><span>{escape(row.label)}</span>'
            f"<span>{escape(row.value)}</span></p>"
            f'<div><i style="width:{row.share:.1%};background:{row.colour}"></i></div></div>'
            for row in rows
        )
    )


def parts_bar(parts: Sequence[Meter]) -> None:
    """Show one bar that is divided into parts, with a key beneath it."""
    bar = "".join(f'<i style="width:{p.share:.1%};background:{p.colour}"></i>' for p in parts)
    key = "".join(
        f'<span><i class="eua-swatch" style="background:{each.colour}"></i>{escape(each.label)} '
        f"<b>{escape(each.value)}</b></span>"
        for each in parts
    )
    st.html(f'<div class="eua-parts"><div>{bar}</div><p>{key}</p></div>')


def key(entries: Iterable[tuple[str, str, str]]) -> None:
    """Show one legend for several charts. Each entry is a sign, its colour and its meaning."""
    items = (
        f'<span><i style="color:{colour}" aria-hidden="true">{sign}</i>{escape(words)}</span>'
        for sign, colour, words in entries
    )
    st.html(f'<p class="eua-key">{"".join(items)}</p>')


def literal(words: str) -> str:
    """Return the words escaped for a widget's label, which Streamlit reads as Markdown."""
    plain = "".join(f"\\{c}" if c.isascii() and not c.isalnum() and c != " " else c for c in words)
    return _BECOMES_A_SYMBOL.sub(_JOINER, plain)


def place_button(words: str, key: str, act: Callable[..., None], *arguments: object) -> None:
    st.button(
        literal(words),
        f"link-{key}",
        on_click=act,
        args=arguments,
        type="tertiary",
        icon=":material/my_location:",
    )


def figures(rows: Mapping[str, str]) -> None:
    lines = (
        f"<p><span>{escape(name)}</span><b>{escape(value)}</b></p>" for name, value in rows.items()
    )
    st.html(f'<div class="eua-meter eua-figures">{"".join(lines)}</div>')
