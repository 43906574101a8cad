"""Data on its way to the browser, where `unpack.js` reads it. Arrays go as their bytes."""

import base64
import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from eua.arrays import Floats

# Markup, both template languages and the renaming of variables by streamlit-folium act on these.
_ACTIVE = "<>&{}$_"
_TYPES = {"b": ("Uint8Array", "u1"), "u": ("Uint8Array", "u1"), "i": ("Int32Array", "<i4")}
_TYPES["f"] = "Float32Array", "<f4"


@dataclass(frozen=True)
class Texts:
    """A column of text, which is far shorter packed than as an escaped list."""

    values: list[str]


def microdegrees(lat_lng: Floats) -> np.ndarray:
    """Return positions as whole millionths of a degree, which are exact to a hand's width."""
    return np.rint(lat_lng * 1e6).astype(np.int32).ravel()


def as_literal(data: object) -> str:
    """Return a JavaScript string that holds the data as JSON."""
    literal = json.dumps(json.dumps(data, separators=(",", ":"), allow_nan=False, default=_packed))
    for character in _ACTIVE:
        literal = literal.replace(character, f"\\u{ord(character):04x}")
    return literal


def _packed(value: Any) -> dict[str, str]:
    if isinstance(value, Texts):
        ended = "".join(f"{each.replace(chr(0), ' ')}\0" for each in value.values)
        kind, data = "Texts", ended.encode(errors="replace")
    else:
        is_wide = value.dtype.kind == "u" and value.itemsize > 1
        kind, layout = _TYPES["i" if is_wide else value.dtype.kind]
        data = value.astype(layout).tobytes()
    return {"packed": kind, "bytes": base64.b64encode(data).decode()}
