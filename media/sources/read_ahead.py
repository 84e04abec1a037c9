"""Iterates on a thread of its own, for reads that cannot be interrupted."""

import threading
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Generic, TypeVar

from ...common.errors import MediaError
from .watchdog import Watchdog

Item = TypeVar("Item")

_DEPTH = 2
_PATIENCE = 0.5  # seconds that `close` waits for a read to return


class ReadAhead(Generic[Item]):
    """The thread alone touches the generator, and does not keep the process alive."""

    def __init__(self, items: Generator[Item], watchdog: Watchdog | None = None) -> None:
        self._watchdog = watchdog
        self._ready: deque[Item] = deque()
        self._changed = threading.Condition()
        self._ended = False
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run, args=[items], name="source", daemon=True)
        self._thread.start()

    def __iter__(self) -> Iterator[Item]:
        return self

    def __next__(self) -> Item:
        with self._changed:
            try:
                while not (self._ready or self._ended):
                    self._changed.wait(self._watchdog and self._watchdog.time_left())
            except MediaError as error:
                self._end(error)
            if not self._ready:
                raise self._error or StopIteration
            if self._watchdog and len(self._ready) == _DEPTH:
                self._watchdog.feed()  # waiting for room is not the server's silence
            self._changed.notify_all()
            return self._ready.popleft()

    def close(self) -> None:
        with self._changed:
            self._ready.clear()
            self._end(None)
        if self._error is None:  # otherwise it is over, or stuck
            self._thread.join(_PATIENCE)

    def _run(self, items: Generator[Item]) -> None:
        try:
            with closing(items):
                for item in items:
                    if not self._offer(item):
                        break
        except Exception as error:
            self._end(error)
        self._end(None)

    def _offer(self, item: Item) -> bool:
        with self._changed:
            if not self._ended:
                self._ready.append(item)
                self._changed.notify_all()
            self._changed.wait_for(lambda: len(self._ready) < _DEPTH or self._ended)
            return not self._ended

    def _end(self, error: Exception | None) -> None:
        with self._changed:
            if not self._ended:
                self._ended, self._error = True, error
            self._changed.notify_all()
