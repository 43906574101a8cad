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
    """A self-contained map.

    `tiles` adds OpenStreetMap where the page is served over HTTP, unless `EUA_OFFLINE` is set.
    """
    base = base_map(tiles=tiles)
    result_layer(result, View()).add_to(base)
    return base


def base_map(*, tiles: bool = True, link: str = "", fit: bool = False) -> folium.Map:
    """Maps with the same `link` on one page keep the same view.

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
    scripts = [
        ("xstatic.pkg.leaflet", "data/leaflet.js"),
        (__package__, "view.js"),
        (__package__, "city.js"),
        (__package__, "tools.js"),
        (__package__, "layers.js"),
    ]
    styles = [("xstatic.pkg.leaflet", "data/leaflet.css"), (__package__, "map.css")]
    base.default_js = [asset(*each) for each in scripts]
    base.default_css = [asset(*each) for each in styles]
    source = {"url": _TILES, "attribution": _ATTRIBUTION} if tiles and not offline() else None
    grid = {name: [[y, x] for x, y in line.coords] for name, line in streets().items()}
    Call(
        "euaSetUp", as_literal({"streets": grid, "link": link, "fit": fit, "tiles": source})
    ).add_to(base)
    return base


def result_layer(result: Result, view: View) -> folium.FeatureGroup:
    group = folium.FeatureGroup(control=False)
    Call("euaDraw", _scene_literal(result, view)).add_to(group)
    return group


def _scene_literal(result: Result, view: View) -> str:
    """Many visitors may be looking at one result, and a city takes a while to describe."""
    if view.colours_from is not None:  # kept here, it could keep the result itself alive
        return as_literal(scene(result, view))
    with _describing:
        if result not in _last_drawn or _last_drawn[result][0] != view:
            _last_drawn[result] = view, as_literal(scene(result, view))
        return _last_drawn[result][1]


def as_literal(data: object) -> str:
    """A JavaScript string that holds the data as JSON."""
    literal = json.dumps(json.dumps(data, separators=(",", ":"), allow_nan=False))
    for character in _ACTIVE:
        literal = literal.replace(character, f"\\u{ord(character):04x}")
    return literal


class _Script(Element):
    _template = Template("{{ this.write() }}")

    def __init__(self, write: Callable[[], str]) -> None:
        super().__init__()
        self.write = write


class Call(MacroElement):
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
        """Branca would compile a copy of the finished script as a template: slow, for a city."""
        element = _Script(partial(self._template.module.script, self, {}))
        self.get_root().script.add_child(element, name=self.get_name())  # type: ignore[attr-defined]


@cache
def asset(package: str, name: str) -> tuple[str, str]:
    """A script or style sheet as Folium lists it, with its content as its address."""
    kind = "css" if name.endswith(".css") else "javascript"
    data = base64.b64encode(files(package).joinpath(name).read_bytes()).decode()
    return name, f"data:text/{kind};charset=utf-8;base64,{data}"
