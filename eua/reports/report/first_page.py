"""The page for whoever pays. It fits one sheet of A4 or Letter, and the rest follows it.

A report has no script to measure it with, so its words are counted in lines. The map takes the
height that they leave, and so also makes up for a wider font.
"""

from base64 import b64encode
from collections.abc import Sequence
from typing import NamedTuple

from eua.model.results import cost_words, quality_words, site_words
from eua.model.results.findings import NewSites
from eua.model.results.groups import group_cells, groups
from eua.model.results.plan_words import cost_of_serving_more, target, unprotected
from eua.model.results.result import Result
from eua.planning.headroom import Headroom, headroom, headroom_sentence
from eua.reports import narrative
from eua.reports.comparison import comparison_rows
from eua.reports.cover import UNCHANGED, Baseline, Cover
from eua.reports.maps.picture import map_for_print
from eua.reports.maps.view import with_additions
from eua.reports.prices import at_an_assumed_price, price_basis
from eua.reports.report import costs, markup
from eua.reports.report.markup import tag
from eua.words import count, in_figures, shortened, width_of, wrapped

# These follow report.css. The sheet is what A4 and Letter have in common within their margins.
_SHEET_MM, _LINE_MM, _ROW_MM, _HEADING_MM = (182, 250), 4.1, 4.8, 8.5
_TOP_MM, _TITLE_LINE_MM, _MAP_MM = 35, 8, (45, 135)
_ACROSS, _COLUMN, _TITLE = 125, 60, 55  # usual letters on a line
_CLEAR_MAP_MM = 65  # rather than have a smaller map, the page says less


class _Room(NamedTuple):
    groups: int
    changes: int  # this and the others are in lines
    terms: int
    assumptions: int


_ROOMS = _Room(8, 7, 6, 10), _Room(5, 6, 4, 8), _Room(3, 5, 3, 7)
_LATER = "on the following pages"


class _Block(NamedTuple):
    html: str
    height: float  # in millimetres


class FirstPage:
    """Lays the page out. `overflow` then holds, in full, whatever had to be cut short."""

    def __init__(self, result: Result, priced: Result, cover: Cover) -> None:
        self._result, self._priced, self._cover = result, priced, cover
        self.overflow: dict[str, Sequence[str]] = {}

    def html(self, live_map: str) -> str:
        """Return the page. On a screen, the `live_map` takes the place of the printed one."""
        result, cover, room = self._result, self._cover, headroom(self._result)
        instance, decision = result.instance, narrative.outcome_for_goal(result)
        lead = self._paragraph("About this plan", _about(result), 3)
        warnings = self._warnings()
        title_lines = len(wrapped(cover.title or decision, _TITLE, 4)) + bool(cover.title)
        left = _SHEET_MM[1] - _TOP_MM - _TITLE_LINE_MM * title_lines - lead.height - warnings.height
        terms, cost = narrative.terms(result), self._cost()
        comparison = self._comparison(cover.against) if cover.against else None
        for most in _ROOMS:
            blocks = [
                cost,
                comparison,
                self._breakdown(cover.group_by, most.groups) if cover.group_by else None,
                _headroom(result, room),
                self._list("What was changed", instance.changes, most.changes),
                self._list("What was asked", terms, most.terms),
                self._list(
                    "Assumed or invented", costs.assumptions(self._priced), most.assumptions
                ),
            ]
            columns = _in_two_columns([each for each in blocks if each])
            if left - columns.height >= _CLEAR_MAP_MM:
                break
        height = min(max(left - columns.height, _MAP_MM[0]), _MAP_MM[1])
        view = with_additions(cover.view, instance)
        still = b64encode(map_for_print(result, view, (_SHEET_MM[0], height))).decode()
        return f"""<article class="sheet">
{markup.heading(shortened(instance.dataset, 90), cover.title, decision)}
{lead.html}{warnings.html}
{markup.figures(_figures(self._priced, room))}
<figure style="--height: {height:.1f}mm">
<img class="printed" alt="Map of the allocation" src="data:image/png;base64,{still}">
{markup.map_frame(live_map)}</figure>
{columns.html}
{tag("footer", shortened(markup.credit(result), 2 * _ACROSS))}
</article>"""

    def _paragraph(self, name: str, sentences: Sequence[str], most: int) -> _Block:
        words = " ".join(sentences)
        if len(wrapped(words, _ACROSS, most + 1)) > most:
            self.overflow[name] = sentences
            words = f"{shortened(words, (most - 0.5) * _ACROSS)} More is {_LATER}."
        return _Block(tag("p", words, "lead"), _LINE_MM * len(wrapped(words, _ACROSS, most)))

    def _warnings(self) -> _Block:
        if not (warnings := self._result.warnings):
            return _Block("", 0)
        words = f"Warning: {warnings[0]}"
        if len(warnings) > 1 or width_of(words) > 1.8 * _ACROSS:
            self.overflow["Warnings"] = warnings
            rest = f"All {len(warnings):,} warnings are" if len(warnings) > 1 else "The rest is"
            words = f"{shortened(words, 1.4 * _ACROSS)} {rest} {_LATER}."
        return _Block(tag("p", words, "warning"), 4 + _LINE_MM * len(wrapped(words, _ACROSS, 2)))

    def _list(self, name: str, items: Sequence[str], most: int) -> _Block | None:
        """Return as many items as fit in so many lines, and say where the others are."""
        if not items:
            return None
        shown, lines = list(items), sum(len(wrapped(each, _COLUMN, most + 1)) for each in items)
        more = ""
        if lines > most:
            self.overflow[name], shown, lines = items, [], 1
            for each in items:
                if lines + (needed := len(wrapped(each, _COLUMN, 2))) > most:
                    break
                shown.append(shortened(each, 1.8 * _COLUMN) if needed > 1 else each)
                lines += needed
            left = len(items) - len(shown)
            more = f"{f'And {left:,} more,' if left else 'In full'} {_LATER}."
        content = markup.bullets(shown) + tag("p", more, "muted")
        return _Block(markup.section(name, content), _HEADING_MM + _LINE_MM * lines)

    def _cost(self) -> _Block | None:
        if self._priced.cost is None:
            return None
        rows, total = costs.bill(self._priced)
        table = markup.table([], rows, total=total)
        return _Block(markup.section("Cost a month", table), _HEADING_MM + _ROW_MM * len(rows))

    def _comparison(self, against: Baseline) -> _Block:
        other = against.result
        if self._priced.cost is not None:
            other = at_an_assumed_price(other)
        rows = comparison_rows(other, self._priced)
        rows = [row for row in rows if row[0] not in ("Unserved", "Mean link")]  # for want of room
        is_city = against.name == UNCHANGED
        table = markup.table(
            ["", "Before" if is_city else "That plan", "This plan", "Change"], rows
        )
        caveats = " ".join(costs.caveats(Baseline(against.name, other), self._priced))
        name = f"Against {UNCHANGED.lower() if is_city else shortened(against.name, 36)}"
        if not is_city:
            self.overflow[f"The plan “{against.name}”"] = [
                f"{narrative.outcome_for_goal(against.result)}. {against.result.explanation}",
                *narrative.conditions(against.result),
            ]
        lines = len(wrapped(caveats, _COLUMN, 4)) if caveats else 0
        height = _HEADING_MM + _ROW_MM * (len(rows) + 1) + _LINE_MM * lines
        return _Block(markup.section(name, table + tag("p", caveats, "caveat")), height)

    def _breakdown(self, column: str, most: int) -> _Block:
        """Return the groups that cost most, or else the largest. All of them follow the page."""
        table, cells = groups(self._priced, column), group_cells(self._priced, column, hourly=False)
        head, *rows, total = ([*row[:3], *row[4:5]] for row in cells)  # but the link and the share
        order = table.reset_index(drop=True).sort_values(["cost", "users"], ascending=False).index
        rows, more = [*(rows[at] for at in order), *rows[len(table) :]], ""
        if len(rows) > most + 1:
            rows, more = rows[:most], f"And {len(rows) - most:,} more, {_LATER}."
        cells = [[shortened(row[0], 26), *row[1:]] for row in (head, *rows, total)]
        content = markup.table(["", *cells[0][1:]], cells[1:], total=len(rows))
        html = markup.section(f"By {shortened(head[0], 40)}", content + tag("p", more, "muted"))
        return _Block(html, _HEADING_MM + _ROW_MM * len(cells) + _LINE_MM * bool(more))


def _about(result: Result) -> list[str]:
    lines = [result.explanation, cost_words.must_serve(result), target(result)]
    if result.must_unserved or result.shortfall:  # which must not be what is cut
        lines = [*lines[1:], lines[0]]
    if (found := result.finding(NewSites)) is not None:
        lines.insert(0, f"{site_words.gain(result, found)}. {site_words.enlargements(found)}")
    lines += quality_words.lines(result)[:1]
    lines += [cost_of_serving_more(result), unprotected(result) if result.survive_failure else ""]
    return [each.strip() for each in lines if each]


def _figures(result: Result, room: Headroom | None) -> list[tuple[str, str, str]]:
    instance, figures = result.instance, []
    if result.cost is not None:
        name = "Cost a month" if result.total_cost is None else "Total cost a month"
        figures.append((name, narrative.monthly_money(result), price_basis(result)))
    spare = f", with {len(result.spare):,} spare" if result.spare else ""
    figures += [
        ("Servers", f"{result.hired:,}", f"of {count(instance.n_servers, 'site')}{spare}"),
        ("Users served", f"{result.allocated:,}", f"of {instance.n_people:,}"),
    ]
    if result.quality is not None:
        figures.append(("Total quality", in_figures(result.quality), ""))
    if room is not None:
        figures.append(("Headroom", room.figure, "growth in users"))
    return figures


def _headroom(result: Result, room: Headroom | None) -> _Block | None:
    if not (words := headroom_sentence(result, room)):
        return None
    html = markup.section("Headroom", tag("p", words))
    return _Block(html, _HEADING_MM + _LINE_MM * len(wrapped(words, _COLUMN, 8)))


def _in_two_columns(blocks: Sequence[_Block]) -> _Block:
    """Return the blocks in their order, split where that makes the longer column shortest."""
    splits = [(blocks[:at], blocks[at:]) for at in range(len(blocks), -1, -1)]

    def height(split: tuple[Sequence[_Block], ...]) -> float:
        return max(sum(each.height for each in column) for column in split)

    best = min(splits, key=height)
    columns = "".join(f"<div>{''.join(each.html for each in column)}</div>" for column in best)
    return _Block(f'<div class="columns">{columns}</div>', height(best))
