"""Where the map's tiles come from: OpenStreetMap, or the server that `EUA_TILES` names."""

import os
import re
from html import escape
from typing import Any
from urllib.parse import urlsplit

from eua.environment import offline
from eua.errors import InputError

_OPENSTREETMAP = {
    "url": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "credit": '&copy; <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> '
    "contributors",
    "needsReferer": True,  # by its policy, and a page that is opened from a file sends none
}


def tile_source() -> dict[str, Any] | None:
    """Return the tiles' address and credit, or None for no tiles.

    A server that is named is used even offline, as it may be on the same network.
    """
    if not (named := os.environ.get("EUA_TILES", "").split(maxsplit=1)):
        return None if offline() else _OPENSTREETMAP
    url, *credit = named
    has_places = all(each in url.replace("{-y}", "{y}") for each in ("{z}", "{x}", "{y}"))
    if not (credit and has_places and urlsplit(url).scheme in ("http", "https")):
        raise InputError(
            "EUA_TILES needs an address with {z}, {x} and {y}, then a space and the credit, "
            "as in 'https://tiles.example.org/{z}/{x}/{y}.png © Example Maps'"
        )
    if unknown := set(re.findall(r"{[^}]*}", url)) - {"{z}", "{x}", "{y}", "{-y}", "{s}", "{r}"}:
        raise InputError(f"EUA_TILES has {min(unknown)} in its address; put its value there")
    return {"url": url, "credit": escape(credit[0].strip()), "needsReferer": False}
