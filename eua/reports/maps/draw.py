"""Folium objects: a base map that never changes, and a layer that draws one result on it."""

import base64
import json
import threading
from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files
from weakref import WeakKeyDictionary

import folium
from branca.element import Element, MacroElement
from folium.template import Template

from eua.environment import offline
from eua.model.results.result import Result
from eua.reports.maps.scene import View, scene
from eua.scenarios.streets import streets

_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_ATTRIBUTION = (
    '&copy; <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
)
# Markup, both template languages and the renaming of variables by streamlit-folium act on these.
_ACTIVE = "<>&{}$_"

_last_drawn: WeakKeyDictionary[Result, tuple[View, str]] = WeakKeyDictionary()
_describing = threading.Lock()


def draw_map(result: Result, *, tiles: bool = True) -> folium.Map:
    """Return a Folium map of a result, which carries its own scripts and styles.

    Args:
        result: What `solve` or `expand` returned.
        tiles: Whether to show OpenStreetMap behind it. That happens only where the page is served
            over HTTP, and `EUA_OFFLINE` is not set.

    Returns:
        The map. Its `save(path)` writes it as HTML.
    """
    base = base_map(tiles=tiles)
    result_layer(result, View()).add_to(base)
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
        zoom_snap=0.1,
        max_zoom=19,
        box_zoom=False,
    )
    # One failed script from a CDN would blank the map, so all of them travel with it.
    scripts = [("xstatic.pkg.leaflet", "data/leaflet.js")]
    scripts += [(__package__, name) for name in ("view.js", "city.js", "tools.js", "layers.js")]
    styles = [("xstatic.pkg.leaflet", "data/leaflet.css"), (__package__, "map.css")]
    base.default_js = [asset(*each) for each in scripts]
    base.default_css = [asset(*each) for each in styles]
    source = {"url": _TILES, "attribution": _ATTRIBUTION} if tiles and not offline() else None
    grid = {name: [[y, x] for x, y in line.coords] for name, line in streets().items()}
    options = {"streets": grid, "link": sync_group, "fit": fit, "tiles": source}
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


def as_literal(data: object) -> str:
    """Return a JavaScript string that holds the data as JSON."""
    literal = json.dumps(json.dumps(data, separators=(",", ":"), allow_nan=False))
    for character in _ACTIVE:
        literal = literal.replace(character, f"\\u{ord(character):04x}")
    return literal


class _Script(Element):
    _template = Template("{{ this.write() }}")

    def __init__(self, write: Callable[[], str]) -> None:
        super().__init__()
        self.write = write


class ScriptCall(MacroElement):
    """Calls one of our scripts' functions with the parent layer and some data."""

    _template = Template(
        "{% macro script(this, kwargs) %}"
        "{{ this.function }}({{ this._parent.get_name() }}, JSON.parse({{ this.literal }}));"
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
def asset(package: str, name: str) -> tuple[str, str]:
    """Return a script or style sheet as Folium lists it, with its content as its address."""
    kind = "css" if name.endswith(".css") else "javascript"
    data = base64.b64encode(files(package).joinpath(name).read_bytes()).decode()
    return name, f"data:text/{kind};charset=utf-8;base64,{data}"
