"""Users, sites and ids that join an instance. Nothing is random, so a change repeats."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any
from zlib import crc32

import numpy as np

from eua.arrays import Floats, Ints

_SCRAMBLER = 0x9E3779B1  # a prime near 2**32 over the golden ratio, which spreads out like ids


def shared_out(total: int, weights: Ints) -> Ints:
    """Return whole shares of a total, in proportion to the weights."""
    # Rounding the running total favours no row.
    running = np.cumsum(weights).astype(object) * 2 * total + int(weights.sum())
    return np.diff((running // max(2 * int(weights.sum()), 1)).astype(np.int64), prepend=0)


def copies_of(ids: Sequence[str], total: int) -> Ints:
    """Return how often each user stands among `total` of them: all alike, but for the first few.

    The ids decide who is first, so the same people double up at every step of a period.
    """
    each, rest = divmod(total, max(len(ids), 1))
    scrambled = np.array([crc32(key.encode()) * _SCRAMBLER % 2**32 for key in ids])
    copies = np.full(len(ids), each)
    copies[np.argsort(scrambled, kind="stable")[:rest]] += 1
    return copies


def grown_total(people: int, percent: float) -> int:
    return math.floor(people * (100 + percent) / 100 + 0.5)


def grown_counts(ids: Sequence[str], counts: Ints | None, percent: float) -> Ints:
    """Return how many people each row stands for after this growth, twins included."""
    if counts is None:
        return copies_of(ids, grown_total(len(ids), percent))
    return shared_out(grown_total(int(counts.sum()), percent), counts)


def twins(ids: Sequence[str], copies: Ints) -> tuple[Ints, list[str]]:
    """Return the rows and ids of the users who stay, followed by those of their further copies."""
    kept = np.flatnonzero(copies)
    copied = np.repeat(kept, copies[kept] - 1)
    new_ids = fresh_ids(ids, (f"{ids[row]}+" for row in copied.tolist()))
    return np.append(kept, copied), [*(ids[row] for row in kept.tolist()), *new_ids]


def typical_rows(traits: Iterable[Floats], people: Ints, total: int) -> tuple[Ints, Ints]:
    """Return a row of each kind, and how many of `total` are of that kind in these proportions."""
    table = np.column_stack(list(traits))
    _, rows, kind = np.unique(table, axis=0, return_index=True, return_inverse=True)
    shares = shared_out(total, np.bincount(kind.ravel(), people).astype(np.int64))
    return rows[shares > 0], shares[shares > 0]


def median(values: Floats) -> Any:
    """Return the median of a column, or a tuple of medians if it has one for each resource.

    Where most have none, as sites that cover nobody, it is the median of those that have some.
    """
    if values.ndim > 1:
        return tuple(map(median, values.T))
    positive = values[values > 0]
    return float(f"{np.median(values) or np.median(positive):.15g}") if len(positive) else 0.0


def fresh_ids(taken: Iterable[str], stems: Iterable[str]) -> list[str]:
    """Return each stem with the lowest number that makes a new id."""
    used, ids = set(taken), []
    numbers: dict[str, Iterator[int]] = {}
    for stem in stems:
        free = numbers.setdefault(stem, count(1))
        ids.append(next(each for number in free if (each := f"{stem}{number}") not in used))
        used.add(ids[-1])
    return ids
