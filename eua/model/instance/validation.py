"""Turn what an `Instance` is given into read-only arrays, or say what is wrong with it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from eua import limits
from eua.arrays import Floats, Ints
from eua.errors import InputError


def _array(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers with shape {shape}") from None
    if not array.size and not shape[0]:
        array = array.reshape(shape)
    if array.shape != shape:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} has a missing or infinite value; give finite numbers")
    array.flags.writeable = False
    return array


def checked_amounts(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = _array(name, values, shape)
    if (array < 0).any():
        raise InputError(f"{name} has a negative value; give zero or more")
    return array


def checked_counts(values: ArrayLike, rows: int) -> Ints:
    counts = checked_amounts("counts", values, (rows,))
    if (counts % 1).any() or counts.sum() > limits.MAX_PEOPLE:
        raise InputError(f"counts must be whole numbers, and at most {limits.MAX_PEOPLE:,} in all")
    whole = counts.astype(np.int64)
    whole.flags.writeable = False
    return whole


def checked_positions(name: str, values: ArrayLike, count: int) -> Floats:
    array = _array(name, values, (count, 2))
    if (np.abs(array) > (180, 90)).any():
        raise InputError(f"{name} is off the globe; give (longitude, latitude) rows in degrees")
    return array


def checked_texts(name: str, values: Sequence[str], count: int) -> tuple[str, ...]:
    if len(values) not in (0, count):
        raise InputError(f"{name} must have {count} entries, not {len(values)}")
    return tuple(map(str, values))


def checked_ids(name: str, values: Sequence[str], count: int) -> tuple[str, ...]:
    ids = checked_texts(name, values, count) or tuple(f"{name[0]}{row + 1}" for row in range(count))
    if len(set(ids)) < count or "" in ids:
        raise InputError(f"{name} has an empty or repeated id; give each row its own")
    return ids
