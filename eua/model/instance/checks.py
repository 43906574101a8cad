"""The checks on an instance's columns. Each returns a read-only copy, or says what is wrong."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from eua import limits
from eua.arrays import Floats, Ints, Mask
from eua.errors import InputError
from eua.model.labels import MOST_LETTERS, MOST_VALUES, NO_LABELS, Label, Labels


class Shape(NamedTuple):
    """The numbers of rows and of resources that a column must fit."""

    rows: int
    resources: int


def positions(name: str, values: ArrayLike, shape: Shape) -> Floats:
    array = _array(name, values, (shape.rows, 2))
    if (np.abs(array) > (180, 90)).any():
        raise InputError(f"{name} is off the globe; give (longitude, latitude) rows in degrees")
    return array


def amount(name: str, values: ArrayLike, shape: Shape) -> Floats:
    return _not_negative(name, _array(name, values, (shape.rows,)))


def amount_of_each_resource(name: str, values: ArrayLike, shape: Shape) -> Floats:
    return _not_negative(name, _array(name, values, (shape.rows, shape.resources)))


def reach(name: str, values: ArrayLike, shape: Shape) -> Floats:
    """Return a radius for each row, which is infinite where there is no limit."""
    return _not_negative(name, _array(name, values, (shape.rows,), may_be_infinite=True))


def capacity(name: str, values: ArrayLike, shape: Shape) -> Floats:
    """Return an amount of each resource, which is infinite where there is no limit."""
    wanted = shape.rows, shape.resources
    return _not_negative(name, _array(name, values, wanted, may_be_infinite=True))


def flags(name: str, values: ArrayLike, shape: Shape) -> Mask:
    marks = amount(name, values, shape) > 0
    marks.flags.writeable = False
    return marks


def price_or_none(name: str, values: ArrayLike, shape: Shape) -> Floats:
    """Return a price for each row. One that has none, given as NaN or infinity, gets infinity."""
    try:
        lacks = np.isnan(given := np.array(values, dtype=float)) | np.isposinf(given)
    except (TypeError, ValueError):
        return amount(name, values, shape)  # which says what is wrong
    prices = np.where(lacks, np.inf, amount(name, np.where(lacks, 0, given), shape))
    prices.flags.writeable = False
    return prices


def counts(name: str, values: ArrayLike, shape: Shape) -> Ints:
    people = amount(name, values, shape)
    if (people % 1).any() or people.sum() > limits.MAX_PEOPLE:
        raise InputError(f"{name} must be whole numbers, and at most {limits.MAX_PEOPLE:,} in all")
    whole = people.astype(np.int64)
    whole.flags.writeable = False
    return whole


def names(name: str, values: Sequence[str], shape: Shape) -> tuple[str, ...]:
    """Return a text for each row, which is empty if none are given."""
    if len(values) not in (0, shape.rows):
        raise InputError(f"{name} must have {shape.rows} entries, not {len(values)}")
    return tuple(map(str, values)) or ("",) * shape.rows


def ids(name: str, values: Sequence[str], shape: Shape) -> tuple[str, ...]:
    """Return a different id for each row. If none are given, the rows are numbered."""
    if not len(values):
        return tuple(f"{name[0]}{row + 1}" for row in range(shape.rows))
    texts = names(name, values, shape)
    if len(set(texts)) < shape.rows or "" in texts:
        raise InputError(f"{name} has an empty or repeated id; give each row its own")
    return texts


def labels(name: str, values: Mapping[str, Sequence[str]], shape: Shape) -> Labels:
    """Return columns of text by their headings. Having none is always the same object."""
    if not hasattr(values, "items"):
        raise InputError(f"{name} must map each column's heading to a text for each row")
    columns = {}
    for heading, cells in values.items():
        where = f"{name}[{heading!r}]"
        if not isinstance(cells, Label) and np.array(cells, dtype=object).ndim != 1:
            raise InputError(f"{where} must be a list, with a text for each row")
        if len(cells) != shape.rows:
            raise InputError(f"{where} must have {shape.rows} entries, not {len(cells)}")
        columns[str(heading)] = label = Label.of(cells)
        if not label.is_few:
            most = f"{MOST_VALUES} different ones, of up to {MOST_LETTERS} characters"
            raise InputError(f"{where} has too many values, or too long ones; give at most {most}")
    return Labels(columns) if columns else NO_LABELS


def table(name: str, values: ArrayLike) -> Floats:
    """Return a row of numbers for each entry, which may be given as a single number."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        array = np.zeros(())
    if array.ndim not in (1, 2):
        raise InputError(f"{name} must be a list of numbers, or of equally long rows of numbers")
    return array if array.ndim == 2 else array[:, None]


def covers(values: ArrayLike, n_users: int, n_servers: int) -> Mask:
    """Return whether each server reaches each user."""
    try:
        array = _array("covers", values, (n_users, n_servers))
    except InputError as error:
        raise InputError(
            f"{error}; give a row for each user, and a column for each server"
        ) from None
    if not np.isin(array, (0, 1)).all():
        raise InputError("covers has a value that is neither true nor false; give 1 or 0")
    return array > 0


def _not_negative(name: str, array: Floats) -> Floats:
    if (array < 0).any():
        raise InputError(f"{name} has a negative value; give zero or more")
    return array


def _array(
    name: str, values: ArrayLike, shape: tuple[int, ...], *, may_be_infinite: bool = False
) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers with shape {shape}") from None
    if not array.size and not shape[0]:
        array = array.reshape(shape)
    if array.shape != shape:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}")
    if may_be_infinite and np.isnan(array).any():
        raise InputError(f"{name} has a missing value; give numbers, or infinity for no limit")
    if not may_be_infinite and not np.isfinite(array).all():
        raise InputError(f"{name} has a missing or infinite value; give finite numbers")
    array.flags.writeable = False
    return array
