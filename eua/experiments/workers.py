"""Perform tasks here, in local processes or on a Dask cluster, yielding each as it ends."""

import logging
import os
import queue
import signal
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import islice
from typing import Any

import cloudpickle
from joblib.externals.loky import ProcessPoolExecutor

from eua.errors import EuaError, InputError
from eua.experiments.design import Design, Rows
from eua.experiments.sources import Task

HOW_TO_RESUME = "finished instances are saved, so repeat the command to resume"
_CONNECT_SECONDS = 10  # enough for a scheduler that was started a moment ago
_NO_WORKER_SECONDS = 15  # enough for Dask to restart a worker that died
_SILENT_SECONDS = 30  # a suspended scheduler keeps its connections open, and answers nothing
_POLL_SECONDS = 0.5  # how soon a lost parent or scheduler is noticed
_QUEUED_PER_PROCESS = 2  # as many as the pool hands out at once
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}

_held: list[bytes] = []  # in a local worker: the design, which may hold many instances

Finished = Generator[tuple[Task, Rows], None, None]


def perform_all(design: Design, tasks: list[Task], jobs: int, scheduler: str | None) -> Finished:
    """Yield each task with its rows. Closing the generator ends every process that it started."""
    if not tasks:
        return
    if scheduler is not None:
        yield from _on_cluster(cloudpickle.dumps(design), tasks, scheduler)
    elif jobs == 1:
        yield from ((task, design.perform(task)) for task in tasks)
    else:
        yield from _in_processes(cloudpickle.dumps(design), tasks, jobs)


def _in_processes(payload: bytes, tasks: list[Task], jobs: int) -> Finished:
    threads_before = set(threading.enumerate())
    pool = ProcessPoolExecutor(
        jobs, initializer=_set_up_worker, initargs=(os.getpid(), payload), env=_ONE_THREAD
    )
    waiting, running = iter(tasks), set[Any]()
    try:
        while True:
            more = islice(waiting, _QUEUED_PER_PROCESS * jobs - len(running))
            running |= {pool.submit(_perform_held, list(task)) for task in more}
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)
    except BrokenProcessPool:
        raise EuaError(
            f"a worker process was killed, perhaps for lack of memory; {HOW_TO_RESUME}"
        ) from None
    finally:
        if not all(future.running() or future.done() for future in running):
            time.sleep(_POLL_SECONDS)  # the pool trips over a task that it has yet to hand out
        pool.shutdown(kill_workers=True)
        # Cut off by the program's exit, the pool's feeder would leave a warning about a semaphore.
        for thread in set(threading.enumerate()) - threads_before:
            if thread.name == "QueueFeederThread":
                thread.join(_POLL_SECONDS)


def _set_up_worker(parent: int, payload: bytes) -> None:
    """Make this worker hold the design, leave Ctrl-C to its parent, and never outlive it."""
    _held[:] = [payload]

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _on_cluster(payload: bytes, tasks: list[Task], scheduler: str) -> Finished:
    with _connected(scheduler) as client:
        from distributed import KilledWorker

        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        with _unless_lost(scheduler):
            # As a task rather than scattered data, the design is made again if its worker dies.
            shared = client.submit(bytes, payload)
            futures = client.map(_perform, list(map(list, tasks)), payload=shared, pure=False)
            for future in futures:
                future.add_done_callback(finished.put)
        for _ in futures:
            with _unless_lost(scheduler):
                future = _next_finished(client, finished, scheduler)
                fetch = future.exception if future.status == "error" else future.result
                outcome = fetch(timeout=_SILENT_SECONDS)
            if isinstance(outcome, KilledWorker):
                raise EuaError(f"an instance keeps killing its worker; {HOW_TO_RESUME}")
            if isinstance(outcome, BaseException):
                raise outcome
            yield outcome


@contextmanager
def _unless_lost(scheduler: str) -> Iterator[None]:
    """Turn the many errors by which Dask reports a broken connection into one of ours."""
    try:
        yield
    except EuaError:
        raise
    except Exception as error:
        raise EuaError(f"the Dask scheduler at {scheduler} was lost; {HOW_TO_RESUME}") from error


def _next_finished(client: Any, finished: queue.SimpleQueue[Any], scheduler: str) -> Any:
    staffed_at = time.monotonic()
    while time.monotonic() - staffed_at < _NO_WORKER_SECONDS:
        with suppress(queue.Empty):
            return finished.get(timeout=_POLL_SECONDS)
        if client.status != "running":
            raise CancelledError
        if client.nthreads(callback_timeout=_SILENT_SECONDS):
            staffed_at = time.monotonic()
    raise EuaError(
        f"the Dask scheduler at {scheduler} has had no workers for {_NO_WORKER_SECONDS} s; "
        f"start one with `dask worker {scheduler}`; {HOW_TO_RESUME}"
    )


@contextmanager
def _connected(scheduler: str) -> Iterator[Any]:
    try:
        from distributed import Client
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
    # Dask logs a lost connection with tracebacks, and we report it in one line.
    logs = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    levels = [log.level for log in logs]
    for log in logs:
        log.setLevel(logging.CRITICAL + 1)
    try:
        yield client
    finally:
        with suppress(OSError, CancelledError):
            client.close(timeout=2)
        for log, level in zip(logs, levels, strict=True):
            log.setLevel(level)


def _perform(task: list[int], payload: bytes) -> tuple[Task, Rows]:
    return Task(*task), _unpack(payload).perform(Task(*task))


def _perform_held(task: list[int]) -> tuple[Task, Rows]:
    return _perform(task, *_held)


@lru_cache(maxsize=1)
def _unpack(payload: bytes) -> Design:
    return cloudpickle.loads(payload)
