"""Folium objects: a base map that never changes, and a layer that draws one result on it."""

import base64
import threading
from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files
from weakref import WeakKeyDictionary

import folium
from branca.element import Element, MacroElement
from folium.template import Template

from eua.model.results.result import Result
from eua.reports.maps.colours import checked_colour_choice
from eua.reports.maps.packing import as_literal
from eua.reports.maps.scene import scene
from eua.reports.maps.symbols import for_the_browser
from eua.reports.maps.tiles import tile_source
from eua.reports.maps.view import BY_SERVER, View
from eua.scenarios.streets import streets

_LEAFLET = "xstatic.pkg.leaflet"
_last_drawn: WeakKeyDictionary[Result, tuple[View, str]] = WeakKeyDictionary()
_describing = threading.Lock()


def draw_map(result: Result, *, tiles: bool = True, colour_by: str = BY_SERVER) -> folium.Map:
    """Return a Folium map of a result, which carries its own scripts and styles.

    Args:
        result: What `solve` or `expand` returned.
        tiles: Whether to show OpenStreetMap behind it. That happens only where the page is served
            over HTTP, and `EUA_OFFLINE` is not set. `EUA_TILES` names another tile server.
        colour_by: "server", "link length", "level", or a column of the users that has few values.

    Returns:
        The map. Its `save(path)` writes it as HTML.

    Raises:
        InputError: If there is no such column.
    """
    colour_by = checked_colour_choice(result, colour_by)
    base = base_map(tiles=tiles)
    result_layer(result, View(colour_by=colour_by)).add_to(base)
    return base


def base_map(*, tiles: bool = True, sync_group: str = "", fit: bool = False) -> folium.Map:
    """Return an empty map. Those on one page with the same `sync_group` keep the same view.

    With `fit`, the frame that holds the map reaches down to the bottom of the window.
    """
    base = folium.Map(
        location=(-37.8145, 144.963),
        zoom_start=15,
        tiles=None,
        prefer_canvas=True,
        zoom_snap=0.05,
        max_zoom=19,
        box_zoom=False,
    )
    # Their order does not matter, as none of them acts until it is called.
    own = files(__package__).joinpath("scripts").iterdir()
    scripts = sorted(f"scripts/{each.name}" for each in own if each.name.endswith(".js"))
    # One failed script from a CDN would blank the map, so all of them travel with it.
    base.default_js = [asset(_LEAFLET, "data/leaflet.js"), asset(__package__, *scripts)]
    base.default_css = [asset(_LEAFLET, "data/leaflet.css"), asset(__package__, "map.css")]
    options = {
        "streets": {name: [[y, x] for x, y in line.coords] for name, line in streets().items()},
        "syncGroup": sync_group,
        "fit": fit,
        "tiles": tile_source() if tiles else None,
        **for_the_browser(),
    }
    ScriptCall("euaSetUp", as_literal(options)).add_to(base)
    return base


def result_layer(result: Result, view: View) -> folium.FeatureGroup:
    group = folium.FeatureGroup(control=False)
    ScriptCall("euaDraw", _scene_literal(result, view)).add_to(group)
    return group


def _scene_literal(result: Result, view: View) -> str:
    """Return the scene as a literal, and keep it, as many visitors may be looking at one city."""
    if view.colours_from is not None:  # kept here, it could keep the result itself alive
        return as_literal(scene(result, view))
    with _describing:
        if result not in _last_drawn or _last_drawn[result][0] != view:
            _last_drawn[result] = view, as_literal(scene(result, view))
        return _last_drawn[result][1]


class _Script(Element):
    _template = Template("{{ this.write() }}")

    def __init__(self, write: Callable[[], str]) -> None:
        super().__init__()
        self.write = write


class ScriptCall(MacroElement):
    """Calls one of our scripts' functions with the parent layer and some data."""

    _template = Template(
        "{% macro script(this, kwargs) %}"
        "{{ this.function }}({{ this._parent.get_name() }}, euaUnpack({{ this.literal }}));"
        "{% endmacro %}"
    )

    def __init__(self, function: str, literal: str) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.function = function
        self.literal = literal

    def render(self, **_: object) -> None:  # type: ignore[override]
        """Add the script as it is. Branca would compile it as a template, which is slow."""
        element = _Script(partial(self._template.module.script, self, {}))
        self.get_root().script.add_child(element, name=self.get_name())  # type: ignore[attr-defined]


@cache
def asset(package: str, *names: str) -> tuple[str, str]:
    """Return scripts or style sheets as one entry for Folium, with the content as its address."""
    kind = "css" if names[0].endswith(".css") else "javascript"
    data = base64.b64encode(b"\n".join(files(package).joinpath(n).read_bytes() for n in names))
    return names[0], f"data:text/{kind};charset=utf-8;base64,{data.decode()}"
