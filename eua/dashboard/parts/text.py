"""Text on the page. It never passes through Markdown, so people's names and ids stay as typed."""

from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import NamedTuple

import streamlit as st

_NEUTRAL = "#8794A3"


class Meter(NamedTuple):
    label: str
    value: str
    share: float
    colour: str = _NEUTRAL


def title(headline: str, line: str = "") -> None:
    st.html(f'<h1 class="eua-title">{escape(headline)}</h1><p class="eua-line">{escape(line)}</p>')


def heading(words: str, colour: str | None = None) -> None:
    swatch = f'<span class="eua-swatch" style="background:{colour}"></span>' if colour else ""
    st.html(f'<h2 class="eua-heading">{swatch}{escape(words)}</h2>')


def plain(words: str) -> None:
    st.html(f'<p class="eua-line">{escape(words)}</p>')


def muted(*lines: str) -> None:
    if any(lines):
        st.html("".join(f'<p class="eua-muted">{escape(line)}</p>' for line in lines if line))


def notice(words: str, *, error: bool = False) -> None:
    style, role = ("eua-notice eua-error", "alert") if error else ("eua-notice", "status")
    st.html(f'<p class="{style}" role="{role}">{escape(words)}</p>')


def meters(rows: Iterable[Meter]) -> None:
    st.html(
        "".join(
            f'<div class="eua-meter"><p><span>{escape(row.label)}</span>'
            f"<span>{escape(row.value)}</span></p>"
            f'<div><i style="width:{row.share:.1%};background:{row.colour}"></i></div></div>'
            for row in rows
        )
    )


def literal(words: str) -> str:
    """For a widget's label, which Streamlit reads as Markdown."""
    return "".join(f"\\{c}" if c.isascii() and not c.isalnum() and c != " " else c for c in words)


def link(words: str, key: str, act: Callable[..., None], *arguments: object) -> None:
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
