"""Read quality levels, in the units of a dataset."""

from eua.io.kinds import ListOfKinds, read_kinds
from eua.io.tables.source import File
from eua.model.levels import MOST_LEVELS, Level
from eua.scenarios.dataset import Dataset

_LEVELS = ListOfKinds("level", "quality", MOST_LEVELS, ("level", "quality"))


def read_levels(
    file: File, dataset: Dataset | None = None, *, encoding: str | None = None
) -> tuple[Level, ...]:
    """Read quality levels, for the `levels` of `solve`.

    Args:
        file: A path or an open binary file, with a row for each level: its name, what one person
            needs of each resource, and its `quality`. Formats and units are those of a sites file.
        dataset: The data that they are for. Amounts are converted to the units of its sites.
        encoding: The encoding of text that declares none, such as "cp1251".

    Returns:
        The levels, in the file's order.

    Raises:
        InputError: If the file cannot be read, lacks a column, or has a level that needs nothing.
    """
    return levels_and_notes(file, dataset, encoding=encoding)[0]


def levels_and_notes(
    file: File, dataset: Dataset | None = None, *, encoding: str | None = None
) -> tuple[tuple[Level, ...], tuple[str, ...]]:
    """Return the levels, and notes of which the first lists the columns that were read and not."""
    rows, notes = read_kinds(file, _LEVELS, dataset, encoding)
    return tuple(Level(*row) for row in rows), notes
