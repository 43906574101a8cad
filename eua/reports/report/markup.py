"""The pieces of HTML that reports are made of. Whatever is given as text stays text."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files

from eua.model.results.result import Result
from eua.reports import narrative
from eua.version import __version__


def document(title: str, body: str) -> str:
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<style>{files(__package__).joinpath("report.css").read_text()}</style></head>
<body><main>{body}</main></body></html>
"""


def tag(name: str, text: str, style: str = "") -> str:
    """Return an element that holds this text, or nothing if there is no text."""
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{escape(text)}</{name}>" if text else ""


def heading(source: str, title: str, decision: str) -> str:
    """Return the top of a report. With no title, the decision takes its place."""
    below = tag("p", decision if title else "", "decision")
    return (
        tag("p", f"Edge user allocation · {source}", "source")
        + tag("h1", title or decision)
        + below
    )


def figures(items: Iterable[Sequence[str]]) -> str:
    """Return large figures, each from its name, its value and any remark."""
    cells = (
        f"<div>{tag('dt', name)}{tag('dd', value)}{tag('dd', ''.join(remark), 'remark')}</div>"
        for name, value, *remark in items
    )
    return f"<dl>{''.join(cells)}</dl>"


def bullets(items: Iterable[str]) -> str:
    rows = "".join(tag("li", each) for each in items)
    return f"<ul>{rows}</ul>" if rows else ""


def table(
    columns: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    words: int = 1,
    total: int | None = None,
) -> str:
    """Return a table whose first few columns are `words`. Row `total` stands out as their sum."""

    def row(name: str, cells: Sequence[str], style: str = "") -> str:
        kinds = [name] * words + [f'{name} class="number"'] * (len(cells) - words)
        inner = (
            f"<{kind}>{escape(cell)}</{name}>" for kind, cell in zip(kinds, cells, strict=True)
        )
        return f"<tr{style}>{''.join(inner)}</tr>"

    head = f"<thead>{row('th', columns)}</thead>" if columns else ""
    body = (row("td", each, ' class="total"' * (at == total)) for at, each in enumerate(rows))
    return f"<table>{head}<tbody>{''.join(body)}</tbody></table>"


def section(title: str, content: str) -> str:
    return f"<section>{tag('h2', title)}{content}</section>" if content else ""


def map_frame(map_page: str) -> str:
    return f'<iframe title="Map of the allocation" srcdoc="{escape(map_page)}"></iframe>'


def settings_table(result: Result, settings: Mapping[str, object]) -> str:
    listed = {"data": result.instance.dataset, "solver": result.solver}
    given = {"objective": result.objective, **result.request.stated, **settings}
    listed |= {name.replace("_", " "): _plain(value) for name, value in given.items()}
    return table(["Setting", "Value"], [row for row in listed.items() if row[1]], words=2)


def credit(result: Result) -> str:
    return f"{narrative.credit(result.instance)} Made by eua {__version__}."


def _plain(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_plain, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:g}" if isinstance(value, float) else "" if value is None else str(value)
