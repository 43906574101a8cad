"""The one table of symbols, which the browser's painter and the pictures both draw from."""

from dataclasses import asdict, dataclass

OWN = "own"  # as a fill or an outline: the colour of the server, group or cell that is drawn

THEMES = {
    "light": {
        **{"ink": "#1B2733", "paper": "#FFFFFF", "grey": "#7B8794", "cloud": "#E03131"},
        **{"ground": "#F4F6F8", "street": "#E0E5EA", "muted": "#5A6772"},
    },
    "dark": {
        **{"ink": "#F1F4F7", "paper": "#1A212A", "grey": "#8793A1", "cloud": "#E03131"},
        **{"ground": "#1A212A", "street": "#2B3541", "muted": "#97A3B0"},
    },
}


@dataclass(frozen=True)
class Symbol:
    """How one kind of thing looks. Its colours are `OWN`, or names from a theme."""

    label: str
    shape: str  # "square", "circle", "diamond", "cross" or "crossed square"
    radius: float  # in pixels on a screen, where there is room
    fill: str | None = None
    outline: str | None = None
    width: float = 1.6  # of the outline
    dashed: bool = False
    is_gauge: bool = False  # the fill rises from the bottom as far as the load, over paper
    shrinks: bool = True  # where many share the map


SYMBOLS = {
    "hired": Symbol("Hired server and load", "square", 8, OWN, "ink", is_gauge=True),
    "idle": Symbol("Idle server", "square", 2.8, "paper", "grey", 1.1),
    "spare": Symbol("Spare server", "square", 7, "paper", OWN, 3.5),
    "paid": Symbol("Already paid for", "square", 12, outline="ink"),
    "distant": Symbol("Hired server", "square", 1.3, "ink", shrinks=False),
    "user": Symbol("User and link", "circle", 3.4, OWN, "paper", 0.7),
    "crowd": Symbol("Users, sized by number", "circle", 5, OWN, "paper", 0.7),
    "cloud": Symbol("Cloud user", "cross", 3, outline="cloud", width=1.8),
    "slice": Symbol("Share in the cloud", "circle", 5, "paper", "cloud", 1.4),
    "must": Symbol("Must be served", "diamond", 9, outline="ink"),
    "moved": Symbol("Moved", "circle", 5.5, OWN, "ink", 2),
    "off": Symbol("Switched off", "crossed square", 7.5, "paper", "ink", 2, shrinks=False),
    "dropped": Symbol("Dropped", "square", 7, None, "ink", 2, dashed=True, shrinks=False),
    "added": Symbol("Added", "circle", 12, None, "ink", 2, dashed=True, shrinks=False),
    "ring": Symbol("", "circle", 16, outline="ink", width=2.5, shrinks=False),
    "handover": Symbol("Handover", "circle", 12, outline="ink", shrinks=False),
    "cell": Symbol("", "square", 6, OWN, shrinks=False),
}

# A city's cells, each for a share served below its limit. Lightness alone tells the ends apart.
SHADES = (
    (0.25, "#B2182B", "Under 25% served"),
    (0.75, "#EF8A62", "25–75%"),
    (1, "#F3D27A", "Most"),
    (2, "#5B9BD5", "All"),
)


@dataclass(frozen=True)
class Density:
    """How a map's symbols follow the room that it has. Lengths are in pixels."""

    most_dots: int = 14_000  # in view on a city; more would only overlap, so cells count them
    few_dots: int = 1500  # so few are told apart, however short their links
    shortest_link: int = 16  # on average, for more dots than that
    close_metres: float = 8  # in a pixel; from here on, links are drawn however short
    closest_metres: float = 1  # and from here on, however many
    cell: int = 13
    spacing: int = 19  # between things, at which symbols have their usual size
    roomy_spacing: int = 70  # at which they have the largest
    smallest: float = 0.45
    largest: float = 1.4


DENSITY = Density()


def for_the_browser() -> dict[str, object]:
    """Return all of these as plain data."""
    symbols = {name: asdict(symbol) for name, symbol in SYMBOLS.items()}
    return {"symbols": symbols, "themes": THEMES, "shades": SHADES, "density": asdict(DENSITY)}
