"""One HTML file with the map, figures and settings, which opens with no network."""

from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files

from eua.model.results import cost_words, site_words
from eua.model.results.findings import BoundsFromFile, NewSites
from eua.model.results.plan_words import cost_of_serving_more, target, unprotected
from eua.model.results.result import Result
from eua.reports import narrative
from eua.reports.maps.draw import draw_map
from eua.reports.maps.picture import picture
from eua.reports.tables import cloud_totals, server_rows
from eua.solvers import label_of
from eua.version import __version__
from eua.words import HOURS_PER_MONTH, count, duration, money

_MOST_ROWS = 2000  # of hired servers: nobody reads more, and the other exports have them all


def report_html(result: Result, settings: Mapping[str, object]) -> str:
    lines = [
        result.explanation,
        cost_words.must_serve(result),
        target(result),
        cost_of_serving_more(result),
    ]
    if result.survive_failure:
        lines.append(unprotected(result))
    if (found := result.finding(NewSites)) is not None:
        lines.insert(0, f"{site_words.gain(result, found)}. {site_words.enlargements(found)}")
    if result.finding(BoundsFromFile):  # the time limit was that of whoever saved it
        settings = {**settings, "time_limit": None}
    if not result.instance.changes:
        settings = {**settings, "user_count": result.instance.n_people}
    return page(
        result,
        (narrative.outcome if result.total_cost is None else narrative.outcome_for_goal)(result),
        " ".join(filter(None, lines)),
        _figures(result, assume_a_price=settings.get("price") != 0),
        draw_map(result, tiles=False).get_root().render(),
        settings,
        _cloud_users(result) + _hired_servers(result),
        picture(result, "png", bare=True),
        narrative.terms(result.request, result.instance.currency),
    )


def page(
    result: Result,
    title: str,
    line: str,
    figures: list[tuple[str, str]],
    map_page: str,
    settings: Mapping[str, object],
    tables: str = "",
    printed_map: bytes = b"",
    terms: Sequence[str] = (),
) -> str:
    """Return a report's HTML. Only `tables` is HTML already, and `printed_map` is a PNG."""
    instance = result.instance
    shown = "".join(
        f"<div><dt>{name}</dt><dd>{escape(value)}</dd></div>" for name, value in figures
    )
    listed = {"data": instance.dataset, "solver": result.solver, "objective": result.objective}
    given = {**result.request.stated, **settings}
    listed |= {name.replace("_", " "): _plain(value) for name, value in given.items()}
    conditions = _list("Terms", terms) + _list("Changes", instance.changes)
    doubts = "".join(f'<p class="warning">Warning: {escape(w)}</p>' for w in instance.warnings)
    still = ""
    if printed_map:
        source = f"data:image/png;base64,{b64encode(printed_map).decode()}"
        still = f'<img class="printed" alt="Map of the allocation" src="{source}">'
    notes = "".join(f"<li>{escape(note)}</li>" for note in instance.notes)
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<style>{files(__package__).joinpath("report.css").read_text()}</style></head>
<body><main>
<p class="muted">Edge user allocation · {escape(instance.dataset)}
· {escape(label_of(result.solver))}</p>
<h1>{escape(title)}</h1>
<p>{escape(line)}</p>
{doubts}
<dl>{shown}</dl>
{still}
<iframe title="Map of the allocation" srcdoc="{escape(map_page)}"></iframe>
{conditions}
<h2>Settings</h2>
{_table(["Setting", "Value"], [row for row in listed.items() if row[1]])}
<ul class="muted">{notes}</ul>
{tables}
<p class="muted">{escape(narrative.credit(instance))} Made by eua {__version__}.</p>
</main></body></html>
"""


def _figures(result: Result, *, assume_a_price: bool) -> list[tuple[str, str]]:
    figures = [
        ("Users served", f"{result.allocated_percent:.1f}%"),
        ("Servers hired", f"{result.hired_percent:.1f}%"),
        ("Time to solve", duration(result.seconds)),
    ]
    if result.mean_link is not None:
        figures.append(("Mean link", result.instance.gauge.show(result.mean_link)))
        figures.append(("Longest link", result.instance.gauge.show(result.longest_link or 0)))
    if result.total_cost is not None:
        figures += _total_and_parts(result)
    elif result.cost is not None:
        figures.append(("Price an hour", money(result.cost, result.instance.currency)))
        figures.append(("Cost a month", narrative.monthly_money(result)))
    elif assume_a_price:
        label = f"Cost a month at an assumed {money(narrative.USUAL_PRICE)} a server-hour"
        figures.append((label, narrative.monthly_money(result)))
    if result.max_cost is not None:
        figures.append(("Budget an hour", money(result.max_cost, result.instance.currency)))
    if result.survive_failure:
        figures.append(("Spare servers", f"{len(result.spare):,}"))
    if result.instance.has_must_serve:
        everyone = result.must_served + result.must_unserved
        figures.append(("Must be served, and are", f"{result.must_served:,} of {everyone:,}"))
    if result.instance.required:
        figures.append(("Already paid for", count(len(result.instance.required), "server")))
    if result.previous is not None:
        figures.append(("Users moved", f"{result.moved:,}"))
    return figures


def _total_and_parts(result: Result) -> list[tuple[str, str]]:
    hourly = {
        "Total cost a month": result.total_cost,
        "Of which rent": result.cost or 0,
        "Of which links": result.link_cost,
        "Of which the cloud": result.cloud_cost,
        "The cloud alone": result.cloud_only_cost,
    }
    return [
        (name, money(round(HOURS_PER_MONTH * amount, 2), result.instance.currency))
        for name, amount in hourly.items()
        if amount is not None
    ]


def _cloud_users(result: Result) -> str:
    rows = [(reason, f"{total:,}") for reason, total in cloud_totals(result)]
    return f"<h2>Left to the cloud</h2>{_table(['Reason', 'Users'], rows)}" if rows else ""


def _hired_servers(result: Result) -> str:
    hired = server_rows(result).query("hired").sort_values("users", ascending=False, kind="stable")
    rows = [
        (
            row.server_id,
            row.name,
            f"{row.users:,}",
            f"{row.utilisation:.0%}",
            row.binding_resource or ("spare" if row.server_id in result.spare else ""),
            *(
                (row.machines, money(row.rent, result.instance.currency))
                if result.catalogue
                else ()
            ),
        )
        for row in hired.head(_MOST_ROWS).itertuples()
    ]
    heading = count(len(hired), "hired server")
    if len(hired) > _MOST_ROWS:
        heading += f" (the busiest {_MOST_ROWS:,})"
    columns = ["Server", "Name", "Users", "Used", "Fullest resource"]
    columns += ["Machines", "Rent an hour"] if result.catalogue else []
    return f"<h2>{heading}</h2>{_table(columns, rows)}" if rows else ""


def _list(heading: str, items: Sequence[str]) -> str:
    rows = "".join(f"<li>{escape(item)}</li>" for item in items)
    return f"<h2>{heading}</h2><ul>{rows}</ul>" if rows else ""


def _table(columns: list[str], rows: Iterable[Iterable[str]]) -> str:
    head = "".join(f"<th>{name}</th>" for name in columns)
    body = "".join(
        f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows
    )
    return f"<table><tr>{head}</tr>{body}</table>"


def _plain(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_plain, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:g}" if isinstance(value, float) else "" if value is None else str(value)
