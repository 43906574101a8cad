"""Where the records of a JSON document are: in a list, under their ids, or in columns."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import pandas as pd

from eua.errors import InputError
from eua.io.headings.matching import best_matches, names_position
from eua.io.headings.vocabulary import NAMES
from eua.io.headings.words import simplify
from eua.io.tables.table import LINKS, ReadOptions, picked_header

Record = dict[str, Any]

_TELLING = 50  # keys or records, which are enough to tell headings from ids
_DEEPEST = 3  # objects around the records


def records_of(name: str, document: Any, wanted: ReadOptions) -> list[Record]:
    if isinstance(document, list):
        return document
    if document.get("type") == "Feature":
        return [document]
    if isinstance(document.get("features"), list):
        return document["features"]
    if "elements" in document and "version" in document:
        raise InputError(f"{name}: this is raw OpenStreetMap data; export it as GeoJSON")
    if (found := _within(name, document, wanted, _DEEPEST)) is not None:
        return found
    if {"columns", "data"} <= document.keys():
        return [dict(zip(document["columns"], row, strict=True)) for row in document["data"]]
    wanted.role.check_size(name, max(map(len, document.values())), len(document))
    return pd.DataFrame(document, dtype=object).to_dict("records")


def flat(record: Record, prefix: str = "") -> Record:
    """Join nested keys, as in `location.lat`. A geometry or a list stays as it is."""
    joined: Record = {}
    for key, value in record.items():
        if isinstance(value, dict) and "coordinates" not in value:
            is_wrapper = key in ("attributes", "fields", "tags")
            joined |= flat(value, "" if is_wrapper else f"{prefix}{key}.")
        else:
            joined[prefix + key] = value
    return joined


def _within(name: str, holder: Record, wanted: ReadOptions, depth: int) -> list[Record] | None:
    """Return the records that an object holds under their ids, or in one of its members."""
    if _is_keyed(holder, wanted):
        entries = [(key, each) for key, each in holder.items() if isinstance(each, dict)]
        has_ids = any("id" in map(simplify, each) for _, each in entries[:_TELLING])
        return [{"key" if has_ids else "id": key} | each for key, each in entries]
    found = {key: value for key, value in holder.items() if _lists_records(value)}
    if depth and not found and not names_position(islice(holder, _TELLING)):
        for key, value in islice(holder.items(), _TELLING):
            if isinstance(value, dict) and (inner := _within(name, value, wanted, depth - 1)):
                found[key] = inner
    meant = [*found]
    if len(meant) > 1 and not any(map(wanted.role.is_named_in, meant)):
        meant = [key for key in meant if names_position(flat(found[key][0]))] or meant
    return found[wanted.role.choose(name, meant, "list")] if meant else None


def _lists_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _is_keyed(holder: Record, wanted: ReadOptions) -> bool:
    """True if the members' keys are more like headings than the object's own, which are ids."""
    members = list(islice((each for each in holder.values() if isinstance(each, dict)), _TELLING))
    if not members or any(map(_lists_records, holder.values())):
        return False
    # Records share their keys, as a document's parts, such as its data and its licence, do not.
    first = max(members, key=len)
    if 2 * sum(not first.keys().isdisjoint(each) for each in members) <= len(members):
        return False
    if first.get("type") == "Feature":
        return True
    may_wrap = len(first) > 1 or len(members) == 1
    holds_objects = all(isinstance(each, dict) for each in first.values())
    if may_wrap and holds_objects and _is_keyed(first, wanted):
        return False
    inner = dict.fromkeys(key for each in members for key in islice(flat(each), _TELLING))
    return _likeness(inner, wanted) > _likeness(holder, wanted)


def _likeness(keys: Iterable[str], wanted: ReadOptions) -> tuple[bool, bool, int]:
    """Say how much these keys are like headings: picked ones, a position's, and any field's."""
    row = list(islice(keys, _TELLING))
    fields = ("distance", "latency") if wanted.role is LINKS else NAMES
    known = sum(bool(best_matches(row, field, "sites")) for field in fields)
    return picked_header([row], wanted.picks) is not None, names_position(row), known
