"""Read sites, users and earlier allocations from people's own files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import geopandas as gpd

from eua.io.columns import Column
from eua.io.formats import read_table
from eua.io.given_files import GivenFiles
from eua.io.headings.meaning import Meaning
from eua.io.headings.words import simplify
from eua.io.points import texts, unique_ids
from eua.io.tables.source import File
from eua.io.tables.table import USERS, Table
from eua.io.values.amounts import read_amounts
from eua.model.previous import Part
from eua.remedies import Remedy
from eua.scenarios.dataset import Dataset

_ALLOCATION = replace(USERS, words=("previous", "allocation", "plan"))


def read_dataset(
    servers: File | gpd.GeoDataFrame | None = None,
    users: File | gpd.GeoDataFrame | None = None,
    *,
    links: File | None = None,
    resources: Sequence[str] | None = None,
    server_columns: Mapping[str, str] | None = None,
    user_columns: Mapping[str, str] | None = None,
    link_columns: Mapping[str, str] | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    over_time: bool = False,
    step: str | None = None,
    assume: Sequence[str] | None = None,
) -> Dataset:
    """Read sites, users or both. docs/files.md lists the formats, headings and units.

    Args:
        servers: The sites, as a path, an open binary file with a `name`, or a GeoDataFrame.
            An instance ZIP, here or as `users`, brings all its files but those given beside it.
        users: The users, in any of the same forms.
        links: A table of the pairs that may be connected, which takes the place of radii.
        resources: The columns that hold capacities and workloads, in place of the known names.
        server_columns: For a field such as "radius", the heading or the number (from 1) of its
            column, followed by `:UNIT` if need be. An empty string ignores the field. A yes/no
            field can be picked by its values, as in "status:Active" or "status:Active,Planned".
        user_columns: The same, for the users.
        link_columns: The same, for the links. Its "unit" gives the unit of their values.
        crs: The coordinate system of files that declare none, such as "EPSG:28355" or "metres".
        encoding: The encoding of text that declares none, such as "cp1251".
        over_time: Whether to follow the users' time column even if no id comes back.
        step: The length of a time step, such as "5min". Each user's last row in it is kept.
        assume: Words that settle what a warning or an error leaves open, such as "one-mast".

    Returns:
        The dataset. Its `notes` say what was read, and its `warnings` what may have been misread.

    Raises:
        InputError: If a file cannot be read, could mean two things, or is over a limit.
    """
    return GivenFiles().with_keywords(
        servers=servers, users=users, links=links, resources=resources,
        server_columns=server_columns, user_columns=user_columns, link_columns=link_columns,
        crs=crs, encoding=encoding, over_time=over_time, step=step, assume=assume,
    ).read()  # fmt: skip


def read_allocation(file: File) -> dict[str, Any]:
    """Read an earlier allocation, for the `previous` of `solve`. Any levels are left out.

    Args:
        file: A table with `user_id` and `server_id` columns, such as `write_result` writes.

    Returns:
        The id of each served user's server, by the user's id. If the table has a `count` column,
        each value is instead a mapping from a server's id to the people who are on it.

    Raises:
        InputError: If the file cannot be read, lacks those columns, or lists a user twice.
    """
    shares: dict[str, Any] = {}
    parts, has_counts, _ = allocation_parts(file)
    for user, server, people, _ in parts:
        if has_counts:
            own = shares.setdefault(user, {})
            own[server] = own.get(server, 0) + (people or 0)
        else:
            shares[user] = server
    return shares


class AllocationFile(NamedTuple):
    parts: list[Part]  # of those who are served
    has_counts: bool
    has_levels: bool


def allocation_parts(file: File) -> AllocationFile:
    """Return an allocation's rows. A user and a server may have one row for each level."""
    table = read_table(file, _ALLOCATION, {"user": "user_id", "server": "server_id"})
    simple = [simplify(heading) for heading in table.header]
    if not {"userid", "serverid"} <= set(simple):
        problem = "an allocation needs the columns user_id and server_id; use a file written by "
        raise table.refusal(problem, Remedy("write_result"))
    if "kind" in simple:  # a GeoJSON export lists the servers too
        table.keep_rows((table.cells[simple.index("kind")] != "server").to_numpy())
    user, servers = simple.index("userid"), texts(table, simple.index("serverid"))
    levels = texts(table, simple.index("level")) if "level" in simple else [""] * len(servers)
    if "count" in simple:
        parts = _with_counts(table, user, simple.index("count"), zip(servers, levels, strict=True))
    else:
        rows = zip(unique_ids(table, user), servers, levels, strict=True)
        parts = [Part(who, where, None, level) for who, where, level in rows if where]
    return AllocationFile(parts, "count" in simple, "level" in simple)


def _with_counts(
    table: Table, user: int, count: int, places: Iterable[tuple[str, str]]
) -> list[Part]:
    parts: dict[tuple[str, str, str], Part] = {}
    if len(table.cells):
        counts = read_amounts(table, USERS, "count", Column(count, Meaning()), "").values
        rows = zip(texts(table, user), places, counts.tolist(), strict=True)
        for row, (who, (where, level), people) in enumerate(rows):
            if people % 1 or not who or (who, where, level) in parts:
                problem = "give each user and server one row, with a whole count"
                raise table.error(row, user, problem)
            if where and people:
                parts[who, where, level] = Part(who, where, int(people), level)
    return list(parts.values())
