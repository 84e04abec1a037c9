"""Frames from the network, for an `async for`."""

import asyncio
import time
from collections.abc import AsyncIterator
from dataclasses import replace
from typing import Self

from aiortc import MediaStreamTrack

from ..client.endpoint import ReceiverEndpoint
from ..client.rtp.stream import Stream
from ..client.settings import ReceiverSettings
from ..client.statistics import ReceiverStatistics
from ..client.video.shown import ShownFrame
from ..common.bounded_queue import BoundedQueue
from ..common.net.address import parse_address
from ..common.rtp.packet import CLOCK_RATE
from ..common.srtp.keys import find_key
from ..media.ffmpeg_decoder import FfmpegDecoder
from .frame import Frame
from .tracks import ReceivedTrack

_ROOM, _TRACK_ROOM = 32, 3  # frames


class Receiver:
    """Listens on `:PORT` or `ADDRESS:PORT` inside `async with`.

    `latency` is the time in seconds from capture to delivery. With `once`, the frames end when
    the sender ends its stream; without, the receiver waits for the next sender. `key` is a
    passphrase, the same at both ends.
    """

    def __init__(
        self, listen: str, *, latency: float = 0.15, once: bool = False, key: str | None = None
    ) -> None:
        self._listen = parse_address(listen, listen=True)
        self._settings = ReceiverSettings(latency, key=find_key(key))
        self._once = once
        self._endpoint: ReceiverEndpoint | None = None
        self._running: asyncio.Task[None] | None = None
        self._queue = BoundedQueue[Frame](_ROOM)
        self._queues = {self._queue}
        self._iterated = False
        self._dropped = 0
        self._timeline = _Timeline()

    async def __aenter__(self) -> Self:
        if self._endpoint is not None:
            raise RuntimeError("a Receiver can be entered only once")
        loop = asyncio.get_running_loop()

        def show(shown: ShownFrame) -> None:
            loop.call_soon_threadsafe(self._deliver, shown, endpoint.receiver.stream)

        self._endpoint = endpoint = await ReceiverEndpoint.start(
            self._listen, self._settings, show, FfmpegDecoder
        )
        self._running = asyncio.create_task(self._run(endpoint))
        return self

    async def __aexit__(self, *_: object) -> None:
        assert self._running is not None
        self._started.stop()
        self._started.close()
        await self._running

    async def __aiter__(self) -> AsyncIterator[Frame]:
        """One frame for each frame time. Up to 32 wait to be read; then the oldest go."""
        if self._running is None:
            raise _not_entered()
        self._iterated = True
        while (frame := await self._queue.get()) is not None:
            yield frame
        await asyncio.shield(self._running)

    @property
    def port(self) -> int:
        """The one that was bound, which is of use after asking for port 0."""
        return self._started.address.port

    @property
    def statistics(self) -> ReceiverStatistics:
        return replace(self._started.receiver.statistics, frames_dropped_by_sinks=self._dropped)

    def track(self) -> MediaStreamTrack:
        """The frames from now on, for aiortc. Make one for each peer connection."""
        queue = BoundedQueue[Frame](_TRACK_ROOM)
        self._queues.add(queue)
        if self._running is not None and self._running.done():
            queue.end()
        return ReceivedTrack(queue, lambda: self._queues.discard(queue))

    @property
    def _started(self) -> ReceiverEndpoint:
        if self._endpoint is None:
            raise _not_entered()
        return self._endpoint

    async def _run(self, endpoint: ReceiverEndpoint) -> None:
        try:
            await endpoint.run(self._once)
        finally:
            for queue in self._queues:
                queue.end()

    def _deliver(self, shown: ShownFrame, stream: Stream | None) -> None:
        frame = Frame(shown, self._timeline.place(stream, shown.timestamp, time.monotonic()))
        for queue in self._queues:
            has_reader = self._iterated or queue is not self._queue
            self._dropped += len(queue.put(frame)) * has_reader


def _not_entered() -> RuntimeError:
    return RuntimeError("use the Receiver inside `async with`")


class _Timeline:
    """Joins the clocks of successive streams, each of which starts at random."""

    def __init__(self) -> None:
        self._ticks = 0
        self._last: tuple[Stream | None, int, float] | None = None

    def place(self, stream: Stream | None, timestamp: int, now: float) -> int:
        if self._last is not None:
            last_stream, last_timestamp, then = self._last
            same = stream is last_stream
            step = timestamp - last_timestamp if same else round((now - then) * CLOCK_RATE)
            self._ticks += max(1, step)
        self._last = stream, timestamp, now
        return self._ticks
