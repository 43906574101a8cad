"""The ways to fill a server: how many users of each workload it takes."""

from collections.abc import Callable

import numpy as np

from eua.arrays import Ints, spans
from eua.model.amounts import copies_that_fit


def maximal_patterns(
    workloads: Ints,
    available: Ints,
    capacity: Ints,
    most: int,
    tick: Callable[[], None] = lambda: None,
) -> Ints | None:
    """Return every pattern with room for no more users, or None past `most` partial ones."""
    counts = np.zeros((1, 0), dtype=np.min_scalar_type(-int(available.max(initial=0)) - 1))
    room = capacity[None, :]
    for kind, workload in enumerate(workloads):
        tick()
        copies = np.minimum(copies_that_fit(workload, room), available[kind])
        if kind == len(workloads) - 1:
            parent, taken = np.arange(len(room)), copies
        elif (copies + 1).sum() > most:
            return None
        else:
            parent = np.repeat(np.arange(len(room)), copies + 1)
            taken = spans(np.zeros_like(copies), copies + 1)
        counts = np.column_stack([counts[parent], taken.astype(counts.dtype)])
        room = room[parent] - taken[:, None] * workload
    full = np.ones(len(room), dtype=bool)
    for kind, workload in enumerate(workloads):
        tick()
        full &= (counts[:, kind] == available[kind]) | (room < workload).any(axis=1)
    return counts[full].astype(np.int64)
