"""The queue in front of every reader that may be slow: a sink, a program or a page."""

import asyncio
import contextlib
import threading
from collections import deque
from typing import Generic, TypeVar

Item = TypeVar("Item")


class BoundedQueue(Generic[Item]):
    """A reader that falls behind loses the oldest items, and holds up nobody.

    Any thread may put. A thread reads with `take`, and a task on any event loop with `get`.
    """

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.dropped = 0
        self._items: deque[Item] = deque()
        self._changed = threading.Condition()
        self._wakers: set[asyncio.Future[None]] = set()
        self._ended = False

    def __len__(self) -> int:
        return len(self._items)

    def put(self, item: Item) -> list[Item]:
        """Returns the items that made room for it."""
        with self._changed:
            self._items.append(item)
            self._wake()
            return self.keep_newest(self.capacity)

    def keep_newest(self, count: int) -> list[Item]:
        """Drops the others, and returns them."""
        with self._changed:
            dropped = [self._items.popleft() for _ in range(len(self._items) - count)]
            self.dropped += len(dropped)
            return dropped

    def end(self) -> None:
        """Readers get the items that are waiting, and then None."""
        with self._changed:
            self._ended = True
            self._wake()

    def take(self, timeout: float | None = None) -> Item | None:
        with self._changed:
            if not self._changed.wait_for(lambda: self._items or self._ended, timeout):
                raise TimeoutError(f"nothing came within {timeout:g} s")
            return self._items.popleft() if self._items else None

    async def get(self) -> Item | None:
        """Cancelling it loses no item."""
        while True:
            with self._changed:
                if self._items or self._ended:
                    return self.take()
                waker = asyncio.get_running_loop().create_future()
                self._wakers.add(waker)
            try:
                await waker
            finally:
                with self._changed:
                    self._wakers.discard(waker)

    def _wake(self) -> None:
        self._changed.notify_all()
        while self._wakers:
            waker = self._wakers.pop()
            with contextlib.suppress(RuntimeError):  # its loop has closed
                waker.get_loop().call_soon_threadsafe(_resolve, waker)


def _resolve(waker: asyncio.Future[None]) -> None:
    if not waker.done():
        waker.set_result(None)
