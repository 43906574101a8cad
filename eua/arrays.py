"""Array types and small helpers shared by the model and the solvers."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints: TypeAlias = NDArray[Any]  # of any signed width: the sparse arrays are 32-bit
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

CLOUD = -1
"""In an assignment, the server index of a user who has no edge server."""


def starts_of(sorted_labels: Ints, count: int) -> Ints:
    """Return where each label's run begins, followed by the total length."""
    return np.concatenate([[0], np.cumsum(np.bincount(sorted_labels, minlength=count))])


def spans(starts: Ints, lengths: Ints) -> Ints:
    """Return the ranges from each start to its `start + length`, one after another."""
    offsets = np.cumsum(lengths) - lengths
    return np.repeat(starts - offsets, lengths) + np.arange(lengths.sum())


def sum_by(labels: Ints, amounts: Ints, count: int) -> Ints:
    """Return the exact integer total of `amounts` (numbers or rows) for each label."""
    totals = np.zeros((count, *amounts.shape[1:]), dtype=np.int64)
    if amounts.ndim == 1:
        np.add.at(totals, labels, amounts)
    else:
        for column in range(amounts.shape[1]):  # far faster than by rows
            totals[:, column] = sum_by(labels, amounts[:, column], count)
    return totals


def members(labels: Ints, count: int) -> list[Ints]:
    """Return for each label the positions that hold it."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, starts_of(labels, count)[1:-1]) if count else []


def renumber(assignment: Ints, new_index: Ints) -> Ints:
    """Map server indices through `new_index`, leaving the cloud as it is."""
    return np.append(new_index, CLOUD)[assignment]


def positions_in(chosen: Ints, count: int) -> Ints:
    """Return for each of `count` indices its position among the chosen ones, or -1."""
    position = np.full(count, CLOUD)
    position[chosen] = np.arange(len(chosen))
    return position


def first_true(mask: ArrayLike) -> int | None:
    """Return the position of the first true value, if there is one."""
    values = np.asarray(mask, dtype=bool)
    return int(values.argmax()) if values.any() else None


def marked(ids: Sequence[str], wanted: Iterable[str]) -> Mask:
    """Return True for each of the ids that is wanted."""
    if not (chosen := set(wanted)):
        return np.zeros(len(ids), dtype=bool)
    return np.array([each in chosen for each in ids], dtype=bool)


def largest_remainder(total: int, weights: Floats) -> Ints:
    """Share out `total` whole units in proportion to the weights."""
    if not weights.any():
        weights = np.ones_like(weights)
    quota = total * weights / weights.sum()
    shares = np.floor(quota).astype(np.int64)
    shares[np.argsort(shares - quota, kind="stable")[: total - shares.sum()]] += 1
    return shares
