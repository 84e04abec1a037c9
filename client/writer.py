"""Feeds a sink from its own thread: a slow one loses its own frames and holds up nothing."""

import asyncio
import contextlib
import threading
from collections import deque
from collections.abc import Callable

from ..codec.picture import Picture, VideoFormat
from .sinks.base import Sink, SinkClosed

_QUEUE_MEMORY = 24e6  # bytes of pictures
_SHORTEST_QUEUE, _LONGEST_QUEUE = 2, 32
_PATIENCE = 2.0  # seconds that `close` waits for a sink that takes nothing


class SinkWriter:
    """`on_end` is called on the event loop when the sink has closed or failed."""

    def __init__(self, sink: Sink, on_end: Callable[[], None]) -> None:
        self.dropped = 0
        self._sink = sink
        self._on_end = on_end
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
        """Writes what is waiting, and raises the sink's fault if it had one."""
        with self._changed:
            self._closing = True
            self._changed.notify()
        waiting = None
        while self._thread.is_alive() and waiting != len(self._queue):
            waiting = len(self._queue)
            self._thread.join(_PATIENCE)
        if self._error is not None:
            raise self._error

    def _run(self) -> None:
        try:
            with contextlib.closing(self._sink), contextlib.suppress(SinkClosed):
                while waiting := self._take():
                    self._sink.write(*waiting)
        except Exception as error:
            self._error = error
        with contextlib.suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(self._on_end)

    def _take(self) -> tuple[Picture, VideoFormat] | None:
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self._closing)
            return self._queue.popleft() if self._queue else None
