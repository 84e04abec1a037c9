"""Sends datagrams at their due times."""

import heapq
import itertools
import threading
import time
from collections.abc import Callable

_MOST_BYTES = 256 << 20
_BOOKKEEPING_BYTES = 256


class Courier:
    """A thread, since an event loop's timers are only good to a millisecond."""

    def __init__(self) -> None:
        self.dropped = 0  # datagrams refused because too many bytes were on their way
        self._waiting: list[tuple[float, int, bytes, Callable[[bytes], None]]] = []
        self._bytes = 0
        self._order = itertools.count()
        self._changed = threading.Condition()
        self._closed = False
        self._thread = threading.Thread(target=self._run, name="netem courier", daemon=True)
        self._thread.start()

    def post(self, due: float, data: bytes, send: Callable[[bytes], None]) -> None:
        """`due` is on the clock of time.monotonic."""
        with self._changed:
            if not self._waiting and due <= time.monotonic():
                send(data)
            elif self._bytes > _MOST_BYTES:
                self.dropped += 1
            else:
                if not self._waiting or due < self._waiting[0][0]:
                    self._changed.notify()
                heapq.heappush(self._waiting, (due, next(self._order), data, send))
                self._bytes += len(data) + _BOOKKEEPING_BYTES

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join()

    def _run(self) -> None:
        with self._changed:
            while not self._closed:
                wait = self._waiting[0][0] - time.monotonic() if self._waiting else None
                if wait is None or wait > 0:
                    self._changed.wait(wait)
                    continue
                _, _, data, send = heapq.heappop(self._waiting)
                self._bytes -= len(data) + _BOOKKEEPING_BYTES
                send(data)
