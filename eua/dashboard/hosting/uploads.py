"""Keep an upload across reloads, under a secret that only its owner's cookie holds."""

import secrets
import threading
import time
from collections import OrderedDict
from weakref import WeakKeyDictionary

from eua.dashboard.given_files import GivenFiles
from eua.scenarios.dataset import Dataset

COOKIE = "eua_upload"
LIFETIME_SECONDS = 3600  # since the last use
_MOST_UPLOADS = 20  # a roomful of visitors
_MOST_ROWS = 5_000_000  # of all uploads together, which is about a gigabyte
_BYTES_A_ROW = 200  # for counting the files themselves
_SWEEP_SECONDS = 60  # so that an upload goes on time even if nobody visits

_held: OrderedDict[str, tuple[Dataset, float]] = OrderedDict()  # the longest unused first
_files: WeakKeyDictionary[Dataset, GivenFiles] = WeakKeyDictionary()
_lock = threading.Lock()
_sweeping = threading.Event()


def keep(dataset: Dataset, files: GivenFiles | None = None) -> str:
    """Hold a dataset, and return the new secret that fetches it."""
    secret = secrets.token_urlsafe(24)
    with _lock:
        _held[secret] = dataset, time.monotonic()
        _files[dataset] = files or GivenFiles()
        if not _sweeping.is_set():
            _sweeping.set()
            threading.Thread(target=_sweep, daemon=True).start()
    _prune()
    return secret


def fetch(secret: str) -> Dataset | None:
    _prune()
    with _lock:
        if (entry := _held.pop(secret, None)) is None:
            return None
        _held[secret] = entry[0], time.monotonic()
        return entry[0]


def files_of(dataset: Dataset) -> GivenFiles:
    return _files.get(dataset, GivenFiles())


def drop(secret: str) -> None:
    with _lock:
        _held.pop(secret, None)


def _prune() -> None:
    with _lock:
        while _held and (
            len(_held) > _MOST_UPLOADS
            or sum(_rows(dataset) for dataset, _ in _held.values()) > _MOST_ROWS
            or time.monotonic() - next(iter(_held.values()))[1] > LIFETIME_SECONDS
        ):
            _held.popitem(last=False)


def _rows(dataset: Dataset) -> int:
    links = len(dataset.links.pairs) // 10 if dataset.links else 0  # each takes far less room
    points = sum(len(each) for each in (dataset.sites, dataset.users) if each is not None)
    return links + points + files_of(dataset).size // _BYTES_A_ROW


def _sweep() -> None:
    while True:
        time.sleep(_SWEEP_SECONDS)
        _prune()
