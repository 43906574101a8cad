"""Perform tasks here, in local processes or on a Dask cluster, yielding each as it ends."""

from collections.abc import Iterator
from functools import lru_cache

import cloudpickle
from joblib import Parallel, delayed

from eua.errors import InputError
from eua.experiments.plan import Plan, Rows, Task

_CONNECT_SECONDS = 10


def perform_all(
    plan: Plan, tasks: list[Task], jobs: int, scheduler: str | None
) -> Iterator[tuple[Task, Rows]]:
    if not tasks:
        return
    if scheduler is not None:
        yield from _on_cluster(cloudpickle.dumps(plan), tasks, scheduler)
    elif jobs == 1:
        yield from ((task, plan.perform(task)) for task in tasks)
    else:
        payload = cloudpickle.dumps(plan)
        pool = Parallel(jobs, return_as="generator_unordered")
        yield from pool(delayed(_perform)(task, payload) for task in tasks)


def _on_cluster(payload: bytes, tasks: list[Task], scheduler: str) -> Iterator[tuple[Task, Rows]]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError(
            "a scheduler needs Dask; install the dask extra with pip install '.[dask]'"
        ) from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {scheduler}; start one, or correct the address"
        ) from None
    with client:
        # As a task rather than scattered data, the plan is made again if its worker dies.
        shared = client.submit(bytes, payload)
        futures = client.map(_perform_plain, list(map(list, tasks)), payload=shared, pure=False)
        for future in as_completed(futures, loop=client.loop):
            yield future.result()


def _perform_plain(task: list[int], payload: bytes) -> tuple[Task, Rows]:
    return _perform(Task(*task), payload)


def _perform(task: Task, payload: bytes) -> tuple[Task, Rows]:
    return task, _unpack(payload).perform(task)


@lru_cache(maxsize=1)
def _unpack(payload: bytes) -> Plan:
    return cloudpickle.loads(payload)
