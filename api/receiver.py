"""Frames from the network, for an `async for`."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial
from typing import TypeVar

from aiortc import MediaStreamTrack

from ..common.bounded_queue import BoundedQueue
from .end import AsyncEnd
from .frame import Frame
from .receiving import ReceivingEnd
from .sound import ReceivedSoundTrack, Sound
from .tracks import ReceivedTrack

_TRACK_ROOM, _SOUND_TRACK_ROOM = 3, 25  # frames, and blocks

Item = TypeVar("Item")


class Receiver(ReceivingEnd, AsyncEnd):
    """Listens on `:PORT` or `ADDRESS:PORT` inside `async with`, or dials `connect="HOST:PORT"`.

    `latency` is the time in seconds from capture to delivery. With `once`, the frames end when
    the sender ends its stream; without, the receiver waits for the next sender. `key` is a
    passphrase, the same at both ends. `sdp` names a third-party sender's SDP file, for a stream
    that has no parameter sets in it. With `even_pace`, a frame that is whole early waits until
    its latency is nearly over. `data_max_age` is the age in seconds at which a message is dropped.
    """

    _ROOM = 32

    def __aiter__(self) -> AsyncIterator[Frame]:
        """One frame for each frame time. Up to 32 wait to be read; then the oldest go."""
        return _Items(self._next_frame)

    def sounds(self) -> AsyncIterator[Sound]:
        """The sender's sound, if it has any. Five seconds or more wait to be read."""
        return _Items(partial(self._next, self._sounds))

    def track(self) -> MediaStreamTrack:
        """The frames from now on, for aiortc. Make one for each peer connection."""
        queue = BoundedQueue[Frame](_TRACK_ROOM)
        self._queues.add(queue)
        if self._ended:
            queue.end()
        return ReceivedTrack(queue, lambda: self._queues.discard(queue))

    def audio_track(self) -> MediaStreamTrack:
        """As `track`, for the sound."""
        queue = BoundedQueue[Sound](_SOUND_TRACK_ROOM)
        self._sound_queues.add(queue)
        if self._ended:
            queue.end()
        return ReceivedSoundTrack(queue, lambda: self._sound_queues.discard(queue))

    async def _next_frame(self) -> Frame | None:
        self._note_reader()
        return await self._next(self._queue)

    async def _next(self, queue: BoundedQueue[Item]) -> Item | None:
        if self._network is None:
            raise self._not_inside()
        await asyncio.sleep(0)  # a slow reader always finds a frame, and must not starve its loop
        if (item := await queue.get()) is None:
            self._raise_fault()
        return item


class _Items(AsyncIterator[Item]):
    """Not a generator, which a timeout would end for good."""

    def __init__(self, next_item: Callable[[], Awaitable[Item | None]]) -> None:
        self._next_item = next_item
        self._closed = False

    async def __anext__(self) -> Item:
        if self._closed or (item := await self._next_item()) is None:
            raise StopAsyncIteration
        return item

    async def aclose(self) -> None:
        self._closed = True
