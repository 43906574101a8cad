"""The pick of a column as text, which can follow its heading into another copy of the file."""

from eua.io.columns import column_and_unit
from eua.io.headings.words import simplify
from eua.io.tables.table import Table


def pick_of(table: Table, at: int, unit: str | None) -> str:
    """Return the pick of a column, in this unit if there is one."""
    column = table.pick_for(at) if table.has_header else f"#{at + 1}"
    return f"{column}:{unit}" if unit else column


def by_heading(pick: str, table: Table) -> str:
    """Return a pick that may be a column's number as one that names its heading."""
    found = column_and_unit(table, pick)
    return pick_of(table, *found) if found else pick


def moved(pick: str, before: Table, now: Table) -> str:
    """Return the pick of the column that now has the picked one's heading, or "" if none has."""
    if (found := column_and_unit(before, pick)) is None:
        return pick if column_and_unit(now, pick) else ""
    at, unit = found
    for spelling in (str, simplify):
        was, are = ([spelling(each) for each in table.header] for table in (before, now))
        alike = [place for place, heading in enumerate(are) if heading == was[at]]
        twins_before = was[:at].count(was[at])
        is_lost_in_simplifying = spelling is simplify and not was[at]
        if twins_before < len(alike) and not is_lost_in_simplifying:
            return pick_of(now, alike[twins_before], unit)
    return ""
