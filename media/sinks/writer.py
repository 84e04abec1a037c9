"""Feeds a sink from its own thread: a slow one loses its own frames and holds up nothing."""

import asyncio
import contextlib
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import cast

from ...codec.picture import Picture, VideoFormat
from ...common.bounded_queue import BoundedQueue
from ...common.nal.access_unit import AccessUnit
from .base import AnySink, EncodedSink, Sink, SinkClosed, SoundSink, Timing
from .parts import Parts

_QUEUE_MEMORY = 24e6  # bytes
_SHORTEST_QUEUE, _LONGEST_QUEUE = 2, 32
_MOST_ENCODED = 1024  # frames
_PATIENCE = 2.0  # seconds that `close` waits for a sink that takes nothing
_STALL = 0.25  # seconds with no video, after which sound is written without it
_HURRY = 1.0  # after Ctrl-C: seconds for the pictures that wait, and as long again for the rest


class SinkWriter:
    """`on_end` is called on the event loop when the sink has closed or failed."""

    def __init__(self, sink: AnySink, on_end: Callable[[], None]) -> None:
        self._sink = sink
        inner = sink.sink if isinstance(sink, Parts) else sink
        self.takes_pictures = isinstance(inner, Sink)
        self.takes_encoded = isinstance(inner, EncodedSink)
        self._frame_bytes = 0.0  # a running mean, of encoded frames
        self._dropped_before_key = self._skipped = 0
        self._on_end: Callable[[], None] | None = on_end
        self._writing_since: float | None = None
        self._queue = BoundedQueue[Callable[[], None]](_LONGEST_QUEUE)
        self._written_at = time.monotonic()
        self._error: Exception | None = None
        self._loop = asyncio.get_running_loop()
        self._thread = threading.Thread(target=self._run, name="sink", daemon=True)
        self._thread.start()

    @property
    def dropped(self) -> int:
        return self._queue.dropped + self._skipped

    def put(self, picture: Picture, format: VideoFormat, timing: Timing | None = None) -> None:
        sink = cast(Sink, self._sink)
        room = int(_QUEUE_MEMORY / (1.5 * picture.width * picture.height))
        self._queue.capacity = min(max(room, _SHORTEST_QUEUE), _LONGEST_QUEUE)
        self._queue.put(partial(sink.write, picture, format, timing))

    def put_encoded(self, frame: AccessUnit, timing: Timing, has_key_frames: bool = True) -> None:
        """Once a frame is dropped, so are all up to the next key frame, if there are any."""
        self._frame_bytes += (frame.size - self._frame_bytes) / _LONGEST_QUEUE
        self._queue.capacity = min(int(_QUEUE_MEMORY / self._frame_bytes) + 1, _MOST_ENCODED)
        self._queue.put(partial(self._write_encoded, frame, timing, has_key_frames))

    def note_sound(self) -> None:
        """More has come. As a rule it is written along with the next frame."""
        is_idle = not self._queue and self._writing_since is None
        is_stalled = is_idle and time.monotonic() > self._written_at + _STALL
        if is_stalled and isinstance(self._sink, SoundSink):
            self._queue.put(self._sink.write_sound)

    def close(self) -> None:
        """Writes what is waiting, and raises the sink's fault if it had one.

        In a task that was cancelled, a slow sink is not waited for.
        """
        self._on_end = None  # a blocked thread would keep its owner alive past the exit
        self._queue.end()
        task = asyncio.current_task()
        if task and task.cancelling():
            self._abandon()
        else:
            self._drain()
        if self._error is not None:
            raise self._error

    def _write_encoded(self, frame: AccessUnit, timing: Timing, has_key_frames: bool) -> None:
        if frame.key or not has_key_frames:
            self._dropped_before_key = self._queue.dropped
        if self._dropped_before_key == self._queue.dropped:
            cast(EncodedSink, self._sink).write_encoded(frame, timing)
        else:
            self._skipped += 1

    def _drain(self) -> None:
        waiting = None
        while self._thread.is_alive() and waiting != len(self._queue):
            waiting = len(self._queue)
            self._thread.join(_PATIENCE)

    def _abandon(self) -> None:
        since = self._writing_since
        patience = 0 if since and time.monotonic() > since + _PATIENCE else _HURRY
        self._thread.join(patience)
        self._queue.keep_newest(0)
        self._thread.join(patience)

    def _run(self) -> None:
        try:
            with contextlib.closing(self._sink), contextlib.suppress(SinkClosed):
                while write := self._queue.take():
                    self._writing_since = time.monotonic()
                    write()
                    self._writing_since, self._written_at = None, time.monotonic()
        except Exception as error:
            self._error = error
        if on_end := self._on_end:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(on_end)
