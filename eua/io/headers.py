"""What a column's heading means, whatever its case, spacing or unit."""

import re
import unicodedata
from collections.abc import Iterable

KNOWN_RESOURCES = ("cpu", "memory", "vram", "storage", "bandwidth")

METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048}
METRES |= dict.fromkeys(["metre", "metres", "meter", "meters"], 1.0)
METRES |= dict.fromkeys(["kms", "kilometre", "kilometres", "kilometer", "kilometers"], 1000.0)
METRES |= {"mile": 1609.344, "miles": 1609.344, "feet": 0.3048}
BYTES = {"bytes": 1.0, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12}
BYTES |= {"kib": 2.0**10, "mib": 2.0**20, "gib": 2.0**30, "tib": 2.0**40}
BITS_A_SECOND = {"bps": 1.0, "kbps": 1e3, "mbps": 1e6, "gbps": 1e9}
BITS_A_SECOND |= {"kbits": 1e3, "mbits": 1e6, "gbits": 1e9}
CORES = {"core": 1.0, "cores": 1.0, "vcpu": 1.0, "vcpus": 1.0, "millicores": 1e-3}
HERTZ = {"mhz": 1e6, "ghz": 1e9}
HOURS = {"perhour": 1.0, "perh": 1.0, "hour": 1.0, "h": 1.0, "hr": 1.0, "hourly": 1.0}
HOURS |= {"permonth": 730.0, "month": 730.0, "monthly": 730.0, "perday": 24.0, "day": 24.0}
HOURS |= {"peryear": 8760.0, "year": 8760.0}
RESOURCE_UNITS = (BYTES, BITS_A_SECOND, CORES, HERTZ)

_DEGREES = ("deg", "degree", "degrees", "dd", "decimal", "decimaldegrees", "wgs84", "n", "e")
_CURRENCIES = ("", "usd", "aud", "eur", "gbp")
_UNITS: dict[str, Iterable[str]] = {
    "latitude": _DEGREES,
    "longitude": _DEGREES,
    "radius_m": METRES,
    "price": [currency + period for currency in _CURRENCIES for period in ("", *HOURS)],
    "id": (),
    "name": (),
}
_PREFIXES = ("", "site", "server", "user", "cell", "station")
_SUFFIXES = ("", "capacity", "demand", "workload")

# For each field, tiers of names. A lower tier is tried only if no column matches a higher one.
_NAMES = {
    "latitude": ("latitude lat breitengrad latitud", "y ycoord pointy northing"),
    "longitude": ("longitude lon lng long langengrad longitud", "x xcoord pointx easting"),
    "radius_m": ("radius", "range coverage coverageradius coveragerange"),
    "price": ("price hourlyprice", "cost hourlycost"),
    "name": ("name", "label title"),
    "cpu": ("cpu cpus vcpu vcpus", "cores"),
    "memory": ("memory mem ram",),
    "vram": ("vram gpumemory",),
    "storage": ("storage disk",),
    "bandwidth": ("bandwidth bw",),
}
_IDS = {
    "sites": ("id", "siteid serverid", "stationid towerid", "featureid"),
    "users": ("id", "userid", "uid", "featureid"),
}


def simplify(heading: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", heading).casefold()))


def find(field: str, header: list[str], noun: str = "sites") -> list[int]:
    """The columns that could be this field, from the best tier that has any."""
    tiers = _IDS[noun] if field == "id" else _NAMES.get(field, (simplify(field),))
    units = {"", *_UNITS.get(field, [unit for family in RESOURCE_UNITS for unit in family])}
    prefixes = ("",) if field == "id" else _PREFIXES
    suffixes = ("",) if field in _UNITS else _SUFFIXES
    # Whatever stands in brackets is a remark or a unit.
    simple = [simplify(re.sub(r"[(\[].*[)\]]", "", each)) or simplify(each) for each in header]
    for tier in tiers:
        for group in (prefixes[:1], prefixes[1:]):
            stems = {a + b + c for a in group for b in tier.split() for c in suffixes}
            names = {stem + link + unit for stem in stems for link in ("", "in") for unit in units}
            if found := [position for position, name in enumerate(simple) if name in names]:
                return found
    return []


def unit_of(heading: str, units: Iterable[str]) -> str | None:
    """The unit at the end of a heading, as in `radius_km`, `Radius (m)` or `memoryGB`."""
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", heading)
    words = [simplify(word) for word in re.split(r"[\W_]+", spaced) if word]
    endings = ["".join(words[start:]) for start in range(1, len(words))]
    whole = simplify(heading)
    stems = [name for tiers in _NAMES.values() for tier in tiers for name in tier.split()]
    endings += [whole.removeprefix(stem) for stem in stems if whole.startswith(stem)]
    return next((ending for ending in endings if ending in units), None)


def names_coordinates(row: Iterable[str]) -> bool:
    header = list(row)
    return bool(find("latitude", header) and find("longitude", header))


def looks_numeric(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[-+\u2212]?[\d.,]*\d\s*°?\s*[NSEW]?\s*", cell))
