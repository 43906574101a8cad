"""A way for many subscribers to hear that something has happened."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Subscriber = Callable[[], object]


class Signal:
    """Calls its subscribers in the order in which they subscribed, in the thread that notifies."""

    def __init__(self) -> None:
        self._subscribers: list[Subscriber] = []

    def subscribe(self, subscriber: Subscriber) -> None:
        self._subscribers.append(subscriber)

    @contextmanager
    def subscribed(self, subscriber: Subscriber) -> Iterator[None]:
        """Subscribe for the length of a block."""
        self.subscribe(subscriber)
        try:
            yield
        finally:
            self._subscribers.remove(subscriber)

    def notify(self) -> None:
        for subscriber in self._subscribers:
            subscriber()
