"""Feeds a sink from its own thread: a slow one loses its own frames and holds up nothing."""

import asyncio
import contextlib
import threading
import time
from collections import deque
from collections.abc import Callable

from ...codec.picture import Picture, VideoFormat
from .base import Sink, SinkClosed

_QUEUE_MEMORY = 24e6  # bytes of pictures
_SHORTEST_QUEUE, _LONGEST_QUEUE = 2, 32
_PATIENCE = 2.0  # seconds that `close` waits for a sink that takes nothing
_HURRY = 1.0  # after Ctrl-C: seconds for the pictures that wait, and as long again for the rest


class SinkWriter:
    """`on_end` is called on the event loop when the sink has closed or failed."""

    def __init__(self, sink: Sink, on_end: Callable[[], None]) -> None:
        self.dropped = 0
        self._sink = sink
        self._on_end: Callable[[], None] | None = on_end
        self._writing_since: float | None = None
        self._queue: deque[tuple[Picture, VideoFormat]] = deque()
        self._changed = threading.Condition()
        self._closing = False
        self._error: Exception | None = None
        self._loop = asyncio.get_running_loop()
        self._thread = threading.Thread(target=self._run, name="sink", daemon=True)
        self._thread.start()

    def put(self, picture: Picture, format: VideoFormat) -> None:
        room = int(_QUEUE_MEMORY / (1.5 * picture.width * picture.height))
        with self._changed:
            while len(self._queue) >= min(max(room, _SHORTEST_QUEUE), _LONGEST_QUEUE):
                self._queue.popleft()
                self.dropped += 1
            self._queue.append((picture, format))
            self._changed.notify()

    def close(self) -> None:
        """Writes what is waiting, and raises the sink's fault if it had one.

        In a task that was cancelled, a slow sink is not waited for.
        """
        self._on_end = None  # a blocked thread would keep its owner alive past the exit
        with self._changed:
            self._closing = True
            self._changed.notify()
        task = asyncio.current_task()
        if task and task.cancelling():
            self._abandon()
        else:
            self._drain()
        if self._error is not None:
            raise self._error

    def _drain(self) -> None:
        waiting = None
        while self._thread.is_alive() and waiting != len(self._queue):
            waiting = len(self._queue)
            self._thread.join(_PATIENCE)

    def _abandon(self) -> None:
        since = self._writing_since
        patience = 0 if since and time.monotonic() > since + _PATIENCE else _HURRY
        self._thread.join(patience)
        with self._changed:
            self.dropped += len(self._queue)
            self._queue.clear()
        self._thread.join(patience)

    def _run(self) -> None:
        try:
            with contextlib.closing(self._sink), contextlib.suppress(SinkClosed):
                while waiting := self._take():
                    self._writing_since = time.monotonic()
                    self._sink.write(*waiting)
                    self._writing_since = None
        except Exception as error:
            self._error = error
        if on_end := self._on_end:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(on_end)

    def _take(self) -> tuple[Picture, VideoFormat] | None:
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self._closing)
            return self._queue.popleft() if self._queue else None
