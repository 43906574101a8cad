"""Remedies, worded as the controls of the page "Your data", whose labels are kept here."""

from html import escape

from eua.remedies import Message, Option, Remedy
from eua.words import some

READING_OPTIONS = "Reading options"
LABELS: dict[Option, str] = {
    "assume": "Assume",
    "crs": "Coordinate system",
    "encoding": "Text encoding",
    "step": "Time step",
    "link_unit": "Unit of the values",
}


def picker_label(file: str) -> str:
    """Return the title of the section in which the columns of the sites, users or links are set."""
    return f"Pick the columns of the {file}"


def as_control(remedy: Remedy) -> str:
    """Word a remedy as the way to its control: the section, the control and what to enter."""
    match remedy.option:
        case "column":
            way = [picker_label(remedy.file), remedy.field, _choice_of_column(remedy)]
        case "link_unit":
            way = [picker_label("links"), LABELS["link_unit"], remedy.value]
        case "over_time":  # the page has no control for it, but a step implies it
            way = [READING_OPTIONS, LABELS["step"]]
        case "write_result":
            way = ["Download"]
        case option:
            way = [READING_OPTIONS, LABELS[option], remedy.value]
    return " › ".join(filter(None, way))


def as_html(words: str) -> str:
    """Escape a note or an error, and give each remedy in it as its control, in bold."""
    return "".join(
        escape(part) if isinstance(part, str) else f"<b>{escape(as_control(part))}</b>"
        for part in Message(words).parts
    )


def _choice_of_column(remedy: Remedy) -> str:
    match remedy.column:
        case None:
            return "its column and unit" if remedy.units is None else ""
        case "":
            return "None"
        case int(number):
            column = f"column {number}"
        case heading:
            column = repr(heading)
    units = list(filter(None, remedy.units or ()))
    return f"{column}, with the unit {some(units, len(units), 'or')}" if units else column
