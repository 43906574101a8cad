"""What visitors to the same data have in common. Nothing made from an upload may be put here."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from cachetools import LRUCache

T = TypeVar("T")

_MOST_WEIGHT = 16_000_000  # covering pairs, counted for each thing that holds them: about 300 MB
_LEAST_WEIGHT = 60_000  # so that small things are bounded in number too

_kept: LRUCache[Hashable, tuple[Any, int]] = LRUCache(_MOST_WEIGHT, lambda entry: entry[1])
_making: WeakValueDictionary[Hashable, threading.Lock] = WeakValueDictionary()
_lock = threading.Lock()


def once(
    key: Hashable,
    make: Callable[[], T],
    weigh: Callable[[T], int],
    usable: Callable[[T], bool] = lambda _: True,
) -> T:
    """Return what `make` gives for this key. Whoever asks meanwhile waits for the same one."""
    with _lock:
        making = _making.setdefault(key, threading.Lock())
    with making:
        with _lock:
            entry = _kept.get(key)
        if entry is None or not usable(entry[0]):
            made = make()
            entry = made, min(max(weigh(made), _LEAST_WEIGHT), int(_kept.maxsize))
            with _lock:
                _kept[key] = entry
    found: T = entry[0]
    return found


def forget_all() -> None:
    with _lock:
        _kept.clear()
