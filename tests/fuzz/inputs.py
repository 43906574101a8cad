"""An input is a target's name and some named parts, such as the members of a ZIP, in one text."""

import re

DIVIDER = b"\n--- part "
_NAME = rb"[\w./ -]{1,200}"
# Values at the edges of what a cell, a key or an option may hold. Chance alone seldom finds them.
AWKWARD = [
    *"""0 -1 -0 0.5 1e18 1e308 1e999 -1e999 1e-320 nan inf NaN Infinity 99999999999999999999
    2147483648 1,5 1.2.3 ² ٣ ½ null true [] {} [[]] [1] [{}] {"a":1} "" "\\ud800" # #0 #² : ::
    % € $ km /0h 0h 5min 1e9d 0001-01-01 9999-12-31T23:59:59 2024-02-30 24:00 99:99 +99:99 PT0S
    08:00-07:00 90°60'N POINT(1) POINT(nan,1) SRID=0; EPSG:0 EPSG:4978 881f1d4815fffff id lat
    time end duration day count position radius price cpu keep h3 server_id user_id""".split(),
    *("", " ", "\0", "\n", "POINT EMPTY", "POLYGON((0 0,0 0,0 0,0 0))", "9" * 400, "9" * 5000),
]
_TOKENS = (rb"[\w.+-]+", rb'[^,;\t\n<>"=]+', rb'"[^"\n]*"', rb"\[[^][]*\]|\{[^{}]*\}", rb".*\n")


def joined(target, parts):
    pieces = (name.encode() + b"\n" + content for name, content in parts.items())
    return DIVIDER.join([target.encode(), *pieces])


def split(data):
    target, *pieces = data.split(DIVIDER)
    named = (piece.partition(b"\n") for piece in pieces)
    # Chance may make a divider, and a ZIP has no room for a member with no name.
    parts = {name.decode(): content for name, _, content in named if re.fullmatch(_NAME, name)}
    return target.decode(errors="replace"), parts


def mutated(data, random, mutate_bytes):
    """Change one part's content: its bytes, or else a whole word, cell, list or line."""
    target, parts = split(data)
    if not parts:
        return data
    name = random.choice(list(parts))
    content = parts[name]
    tokens = list(re.finditer(random.choice(_TOKENS), content))
    if not tokens or random.random() < 0.3:
        parts[name] = mutate_bytes(content, len(content) + 64)
    else:
        token, awkward = random.choice(tokens), random.choice(AWKWARD).encode()
        new = random.choice([awkward, awkward, token[0] + awkward, random.choice(tokens)[0], b""])
        parts[name] = content[: token.start()] + new + content[token.end() :]
    return joined(target, parts)
