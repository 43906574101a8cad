"""Keep an upload across reloads, under a secret that only its owner's cookie holds."""

import secrets
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from hashlib import sha256

from eua.projects.work import Work

COOKIE = "eua_upload"
LIFETIME_SECONDS = 3600  # since the last use
MOST_UPLOADS = 20  # a roomful of visitors
_MOST_ROWS = 5_000_000  # of all uploads together, which is about a gigabyte
_BYTES_A_ROW = 200  # for counting the files themselves
_SWEEP_SECONDS = 60  # so that an upload goes on time even if nobody visits


def new_secret() -> str:
    return secrets.token_urlsafe(24)


def id_of(secret: str) -> str:
    """Return the name of an upload in an address, from which its secret cannot be told."""
    return sha256(secret.encode()).hexdigest()[:8]


class Uploads:
    """Data files and opened projects, each as the work that it began with."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._held: OrderedDict[str, tuple[Work, float]] = OrderedDict()  # longest unused first
        self._is_sweeping = False

    def keep(self, secret: str, work: Work) -> None:
        with self._lock:
            self._held[secret] = work, self._clock()
            if not self._is_sweeping:
                self._is_sweeping = True
                threading.Thread(target=self._sweep, daemon=True).start()
        self._prune()

    def fetch(self, secret: str) -> Work | None:
        """Return the upload and renew its lifetime, or return None if it is gone."""
        self._prune()
        with self._lock:
            if (entry := self._held.pop(secret, None)) is None:
                return None
            self._held[secret] = entry[0], self._clock()
            return entry[0]

    def _prune(self) -> None:
        with self._lock:
            oldest_kept = self._clock() - LIFETIME_SECONDS
            while self._held and (
                self._is_overfull() or next(iter(self._held.values()))[1] < oldest_kept
            ):
                self._held.popitem(last=False)

    def _is_overfull(self) -> bool:
        """True if an upload must make room. The latest stays, however large it is."""
        rows = sum(_rows(work) for work, _ in self._held.values())
        return len(self._held) > (1 if rows > _MOST_ROWS else MOST_UPLOADS)

    def _sweep(self) -> None:
        while True:
            time.sleep(_SWEEP_SECONDS)
            self._prune()


def _rows(work: Work) -> int:
    dataset = work.data.dataset
    links = len(dataset.links.pairs) // 10 if dataset.links else 0  # each takes far less room
    points = sum(len(each) for each in (dataset.sites, dataset.users) if each is not None)
    return links + points + work.data.files.size // _BYTES_A_ROW


HELD = Uploads()
