"""Turn tables into a dataset. Each is read as it comes, so one's error need not hide another's."""

from collections.abc import Mapping, Sequence

from eua.errors import InputError
from eua.io.columns import fields_of
from eua.io.combine import combine
from eua.io.headings.vocabulary import KNOWN_RESOURCES
from eua.io.headings.words import simplify
from eua.io.points import Reading, read_points
from eua.io.tables.table import LINKS, SITES, USERS, Role, Table
from eua.io.times.users import read_users
from eua.scenarios.dataset import Dataset, Steps, column_of


class Reader:
    def __init__(self, resources: Sequence[str] | None) -> None:
        self.names = _resource_names(resources)
        self.readings: dict[Role, Reading] = {}
        self._named = self.names if resources else ()
        self._steps: Steps | None = None
        self._links: Table | None = None
        self._link_picks: Mapping[str, str] = {}

    def read(
        self,
        role: Role,
        table: Table,
        picks: Mapping[str, str],
        crs: str | None = None,
        step: str | None = None,
        over_time: bool = False,
    ) -> None:
        if role is LINKS:  # they wait for the ids of the other two
            self._links, self._link_picks = table, picks
        elif role is USERS:
            self.readings[role], self._steps = read_users(
                table, self.names, picks, crs, over_time, step
            )
        else:
            self.readings[role] = read_points(table, role, self.names, picks, crs)

    def dataset(self, *, keep_labels: bool = True) -> Dataset:
        sites, users = self.readings.get(SITES), self.readings.get(USERS)
        return combine(
            sites,
            users,
            self._named,
            self._links,
            self._link_picks,
            self._steps,
            keep_labels=keep_labels,
        )


def _resource_names(resources: Sequence[str] | None) -> tuple[str, ...]:
    """Return the columns of these resources, or of all the known ones."""
    if not resources:
        return KNOWN_RESOURCES
    names = tuple(dict.fromkeys([resources] if isinstance(resources, str) else resources))
    for name in names:
        if column_of(name) in {*fields_of(SITES, ()), "geometry"} or not simplify(name):
            raise InputError(f"{name!r} cannot be a resource; name a column of amounts")
    return tuple(map(column_of, names))
