"""The words that name each field, and those that may stand beside a name and change nothing."""

import re


def word_table(**entries: float) -> dict[str, float]:
    """Expand `first_second=1` to `{"first": 1, "second": 1}`."""
    return {word: value for words, value in entries.items() for word in words.split("_")}


PLAIN_RESOURCE = "units"
"""What a column called just capacity or demand holds."""
NAMED_RESOURCES = ("cpu", "memory", "vram", "storage", "bandwidth")
KNOWN_RESOURCES = (*NAMED_RESOURCES, PLAIN_RESOURCE)

# Tiers of names, with + between the words of one. A lower tier counts only if no higher one does.
NAMES = {
    "latitude": ("latitude lat breitengrad latitud intptlat", "y northing"),
    "longitude": ("longitude lon lng long langengrad longitud intptlon", "x easting"),
    "position": (
        "lat+lon lat+lng lat+long latitude+longitude lon+lat lng+lat long+lat longitude+latitude",
        "wkt wkb geometry geom coordinates coords coordinate geolocation",
        "geo+point+2+d location position point geopoint gps shape centroid xy",
    ),
    "radius_m": ("radius", "range coverage", "reach"),
    "price": ("price", "cost", "rent rental fee opex tariff mrc preis prix precio"),
    "count": ("count", "population people users subscribers devices", "pop persons residents"),
    "required": ("required", "mandatory must+hire already+paid already+rented"),
    "must_serve": ("must+serve must+be+served",),
    "cloud_cost": ("cloud+cost cloud+price",),
    "time": ("time timestamp datetime date+time", "step date hour period"),
    "distance": ("distance dist", "length"),
    "latency": ("latency rtt delay ping", "time duration"),
    "name": ("name", "label title"),
    "cpu": ("cpu cpus vcpu vcpus", "cores"),
    "memory": ("memory mem ram",),
    "vram": ("vram gpu+memory gpu+mem gpu+ram video+memory",),
    "storage": ("storage disk",),
    "bandwidth": ("bandwidth bw band+width",),
}
OWN_NAMES: dict[str, dict[str, tuple[str, ...]]] = {
    "links": {
        "link_cost": ("cost", "price"),
        "user_id": (
            "user+id",
            "user users client customer device demand block tract",
            "origin from source",
        ),
        "server_id": (
            "server+id site+id",
            "server site facility station tower",
            "destination to target",
        ),
    },
    "sites": {
        "id": ("id", "site+id server+id", "station+id tower+id"),
        PLAIN_RESOURCE: ("capacity", "slots max+users"),
    },
    "users": {"id": ("id", "user+id", "uid"), PLAIN_RESOURCE: ("demand", "workload load")},
}
OWNERS = {
    "sites": set("site server cell station tower mast node edge host antenna facility".split()),
    "links": {"id", "name", "point", "link"},
    "users": set("user client customer device person subscriber ue".split()),
}
FILLERS = {*"in of the value site server user cell station".split()}

_AMOUNT = """total max maximum avg average mean typical nominal estimated est approx approximate
    approximately effective planned current actual"""
DEGREES = {*"d dd deg degs degree degrees degres grad grado grados gradi grau graus".split()}
_PLACE = """approx approximate dms dec decimal wgs gps geo coord coords coordinate coordinates
    point pos position location loc centroid center centre epsg nad gda etrs sirgas nzgd 84 83 94 89
    2020 2000 4326 positive"""
HARMLESS = {
    "angle": {*_PLACE.split(), *DEGREES},
    "length": {
        *_AMOUNT.split(),
        *"service coverage cover range radius signal radio road network link outdoor".split(),
    },
    "price": {
        *_AMOUNT.split(),
        *"price cost rent rental lease hire hosting operating running recurring list unit net gross"
        " on demand rate charge fee excl incl ex inc excluding including vat gst tax".split(),
    },
    "count": {
        *_AMOUNT.split(),
        *"count number num no n tot active resident population people".split(),
    },
    "time": {*"utc local gmt iso epoch unix ms s step stamp gps fix recorded start sample".split()},
    "flag": {"is", "y", "n", "yes", "no"},
    "duration": {
        *_AMOUNT.split(),
        *"median measured network round trip rtt latency travel link".split(),
    },
    "resource": {
        *_AMOUNT.split(),
        *"capacity cap demand workload usable available avail free spare remaining installed size"
        " required requirement requested request requests req needed need limit allocatable count"
        " num number no n amount space network net physical logical peak reserved assigned"
        " allocated provisioned guaranteed dedicated ssd hdd nvme ecc".split(),
    },
}
PROJECTED = {*"utm mga bng osgb lambert proj projected grid mercator gk nztm zone itm rd".split()}
SELDOM_AMOUNTS = {
    *"id fid objectid index code postcode zip year date time created updated elevation altitude"
    " height azimuth mcc mnc net lac cell phone column unnamed postal zipcode plz cep cp"
    " telephone tel fax mobile key ref fips geoid osm gid uid nr tac pci"
    " parent level rank zone class type".split()
}
"""Words that rule a numeric column out as a radius, price, capacity or workload."""

NO_LIMIT = re.compile(r"\+?(inf(init[ey])?|∞)|unlimited|unbounded|no[ _-]?(limit|cap)", re.I)
"""What a site's radius or capacity may say in place of a number."""
OTHER_MEASURES = {
    *"speed velocity heading bearing course accuracy hdop alt elev ele depth age temperature temp"
    " rssi rsrp rsrq sinr snr signal dbm frequency freq mhz tilt score rating priority income"
    " hoehe hohe altura altitud altezza hauteur hoogte alter edad idade"
    " area pct percent duration latency delay rtt floor month day hour".split()
}
"""Words for what is measured at a place, but plays no part in a plan."""
