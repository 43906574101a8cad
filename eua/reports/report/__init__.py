"""One HTML file that opens with no network: a page for whoever pays, and then the details."""

from collections.abc import Mapping

import numpy as np

from eua.model.costs import site_rents
from eua.model.levels import needs_of
from eua.model.results.findings import BoundsFromFile
from eua.model.results.groups import group_cells
from eua.model.results.result import Result
from eua.reports import narrative
from eua.reports.cover import Cover
from eua.reports.maps.draw import base_map, result_layer
from eua.reports.maps.view import View, with_additions
from eua.reports.prices import at_an_assumed_price, price_basis
from eua.reports.report import costs, markup
from eua.reports.report.first_page import FirstPage
from eua.reports.tables import cloud_totals, server_rows
from eua.words import count, duration

_MOST_ROWS = 2000  # of hired servers: nobody reads more, and the other exports have them all


def report_html(result: Result, settings: Mapping[str, object], cover: Cover | None = None) -> str:
    cover = cover or Cover()
    priced = result if settings.get("price") == 0 else at_an_assumed_price(result)
    if result.finding(BoundsFromFile):  # the time limit was that of whoever saved it
        settings = {**settings, "time_limit": None}
    if not result.instance.changes:
        settings = {**settings, "user_count": result.instance.n_people}
    settings = {**settings, "group_by": cover.group_by}
    first = FirstPage(result, priced, cover)
    cloud = [(reason, f"{total:,}") for reason, total in cloud_totals(result)]
    parts = [
        first.html(_live_map(result, cover.view)),
        _levels(result),
        _servers_to_rent(priced),
        _breakdown(priced, cover.group_by) if cover.group_by else "",
        markup.section("Left to the cloud", markup.table(["Reason", "Users"], cloud) * bool(cloud)),
        *(markup.section(name, markup.bullets(items)) for name, items in first.overflow.items()),
        markup.section("Other figures", markup.table([], _other_figures(result))),
        markup.section("Settings", markup.settings_table(result, settings)),
    ]
    return markup.document(cover.title or narrative.outcome_for_goal(result), "\n".join(parts))


def _live_map(result: Result, view: View) -> str:
    """Return the map's own page."""
    base = base_map(tiles=False)
    result_layer(result, with_additions(view, result.instance)).add_to(base)
    return base.get_root().render()


def _levels(result: Result) -> str:
    if result.levels is None:
        return ""
    instance, people = result.instance, result.people_per_level
    rows = [
        [each.name, *(f"{n:g}" for n in (*needs, each.quality)), f"{people[each.name]:,}"]
        for each, needs in zip(result.levels, needs_of(result.levels, instance), strict=True)
    ]
    table = markup.table(["Level", *instance.resources, "Quality", "Users"], rows)
    return markup.section("Quality levels", table)


def _servers_to_rent(result: Result) -> str:
    if not result.hired:
        return ""
    rents = site_rents(result.instance, result.is_hired, result.catalogue, result.rented)
    hired = server_rows(result).assign(rent=rents, paid=result.instance.is_required).query("hired")
    shown = hired.sort_values("users", ascending=False, kind="stable").head(_MOST_ROWS)
    spare = shown["server_id"].isin(result.spare)
    words = {
        "Server": shown["server_id"].tolist(),
        "Name": shown["name"].tolist(),
        "Machines": shown["machines"].tolist() if result.catalogue else [],
        "Note": np.select([spare, shown["paid"]], ["spare", "already paid for"], "").tolist(),
        "Fullest resource": shown["binding_resource"].tolist(),
    }
    words = {name: cells for name, cells in words.items() if any(cells) or name == "Server"}
    numbers = {
        "Full": [f"{each:.0%}" for each in shown["utilisation"]],
        "Users": [f"{each:,}" for each in shown["users"]],
    }
    total = ["In all", *[""] * len(words), f"{result.allocated:,}"]
    if result.cost is not None:
        numbers["Price a month"] = [costs.monthly(each, result) for each in shown["rent"]]
        total.append(costs.monthly(result.cost, result))
    rows = [*zip(*words.values(), *numbers.values(), strict=True), total]
    heading = f"{count(len(hired), 'server')} to rent"
    heading += f" (the busiest {_MOST_ROWS:,})" if len(hired) > _MOST_ROWS else ""
    heading += f", {basis}" if (basis := price_basis(result)) else ""
    table = markup.table([*words, *numbers], rows, words=len(words), total=len(shown))
    return markup.section(heading, f'<div class="wide">{table}</div>')


def _breakdown(result: Result, column: str) -> str:
    head, *rows = group_cells(result, column, hourly=False)
    table = markup.table(head, rows, total=len(rows) - 1)
    shared = "A server's rent is shared by load." if result.cost is not None else ""
    content = f'<div class="wide">{table}</div>{markup.tag("p", shared, "muted")}'
    return markup.section(f"By {head[0]}", content)


def _other_figures(result: Result) -> list[tuple[str, str]]:
    figures, show = [("Time to solve", duration(result.seconds))], result.instance.gauge.show
    if result.mean_link is not None:
        figures.append(("Mean link", show(result.mean_link)))
        figures.append(("Longest link", show(result.longest_link or 0)))
    if result.previous is not None:
        figures.append(("Users moved", f"{result.moved:,}"))
    return figures
