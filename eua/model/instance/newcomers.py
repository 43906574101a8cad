"""Users and ids that join an instance. Nothing here is random, so a change can be repeated."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from zlib import crc32

import numpy as np

from eua.arrays import Floats, Ints

_SCRAMBLER = 0x9E3779B1


def shared_out(total: int, weights: Ints) -> Ints:
    """Whole shares in proportion to the weights. Rounding the running total favours no row."""
    running = np.cumsum(weights).astype(object) * 2 * total + int(weights.sum())
    return np.diff((running // max(2 * int(weights.sum()), 1)).astype(np.int64), prepend=0)


def copies_of(ids: Sequence[str], total: int) -> Ints:
    """How often each user stands among `total` of them: all alike, but for the first few.

    The ids decide who is first, so the same people double up at every step of a period.
    """
    scrambled = np.array([crc32(each.encode()) * _SCRAMBLER % 2**32 for each in ids])
    copies = np.full(len(ids), total // len(ids))
    copies[np.argsort(scrambled, kind="stable")[: total % len(ids)]] += 1
    return copies


def typical_workloads(workload: Floats, people: Ints, total: int) -> tuple[Floats, Ints]:
    """Distinct workloads, and how many of `total` have each if they are like these people."""
    kinds, kind = np.unique(workload, axis=0, return_inverse=True)
    shares = shared_out(total, np.bincount(kind.ravel(), people).astype(np.int64))
    return kinds[shares > 0], shares[shares > 0]


def fresh_ids(taken: Iterable[str], stems: Iterable[str]) -> list[str]:
    """Each stem with the lowest number that makes a new id."""
    used, ids = set(taken), []
    numbers: dict[str, Iterator[int]] = {}
    for stem in stems:
        free = numbers.setdefault(stem, count(1))
        ids.append(next(each for number in free if (each := f"{stem}{number}") not in used))
        used.add(ids[-1])
    return ids
