"""Frames from the network, for an `async for`."""

import asyncio
import os
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Self, TypeVar

from aiortc import MediaStreamTrack

from ..client.endpoint import ReceiverEndpoint
from ..client.sdp import read_parameter_sets
from ..client.settings import ReceiverSettings
from ..client.sound.receiver import HeardSound
from ..client.statistics import ReceiverStatistics
from ..client.video.shown import ShownFrame
from ..common.bounded_queue import BoundedQueue
from ..common.net.address import parse_address
from ..common.srtp.keys import find_key
from ..media.ffmpeg_decoder import FfmpegDecoder
from ..media.sound.opus import OpusDecoder
from .frame import Frame
from .network_thread import NetworkThread, completion
from .sound import ReceivedSoundTrack, Sound
from .tracks import ReceivedTrack

_ROOM, _TRACK_ROOM = 32, 3  # frames
_SOUND_ROOM, _SOUND_TRACK_ROOM = 250, 25  # blocks

Item = TypeVar("Item")


class Receiver:
    """Listens on `:PORT` or `ADDRESS:PORT` inside `async with`.

    `latency` is the time in seconds from capture to delivery. With `once`, the frames end when
    the sender ends its stream; without, the receiver waits for the next sender. `key` is a
    passphrase, the same at both ends. `sdp` names a third-party sender's SDP file, for a stream
    that has no parameter sets in it. With `even_pace`, a frame that is whole early waits until
    its latency is nearly over.
    """

    def __init__(
        self,
        listen: str,
        *,
        latency: float = 0.15,
        once: bool = False,
        key: str | None = None,
        sdp: str | os.PathLike[str] | None = None,
        even_pace: bool = False,
    ) -> None:
        self._listen = parse_address(listen, listen=True)
        parameter_sets = () if sdp is None else read_parameter_sets(sdp)
        self._settings = ReceiverSettings(
            latency, key=find_key(key), parameter_sets=parameter_sets, even_pace=even_pace
        )
        self._once = once
        self._network: NetworkThread | None = None
        self._endpoint: ReceiverEndpoint | None = None
        self._queue = BoundedQueue[Frame](_ROOM)
        self._queues = {self._queue}
        self._sounds = BoundedQueue[Sound](_SOUND_ROOM)
        self._sound_queues = {self._sounds}
        self._iterated = self._ended = False
        self._fault: Exception | None = None
        self._dropped = 0

    async def __aenter__(self) -> Self:
        if self._network is not None:
            raise RuntimeError("a Receiver can be entered only once")
        self._network = network = NetworkThread()
        try:
            (await completion(network.submit(self._open(network.resources)))).result()
        except BaseException:
            self._network = None
            await network.close()
            raise
        network.submit(self._run(self._started))
        return self

    async def __aexit__(self, *_: object) -> None:
        assert self._network is not None
        await self._network.close()
        if self._fault is not None:
            raise self._fault

    def __aiter__(self) -> AsyncIterator[Frame]:
        """One frame for each frame time. Up to 32 wait to be read; then the oldest go."""
        return _Items(self._next_frame)

    def sounds(self) -> AsyncIterator[Sound]:
        """The sender's sound, if it has any. Five seconds or more wait to be read."""
        return _Items(partial(self._next, self._sounds))

    @property
    def port(self) -> int:
        """The one that was bound, which is of use after asking for port 0."""
        return self._started.address.port

    @property
    def statistics(self) -> ReceiverStatistics:
        receiver = self._started.receiver
        assert self._network is not None
        counts = self._network.read(lambda: receiver.statistics)
        return replace(counts, frames_dropped_by_sinks=self._dropped)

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

    @property
    def _started(self) -> ReceiverEndpoint:
        if self._network is None or self._endpoint is None:
            raise _not_entered()
        return self._endpoint

    async def _next_frame(self) -> Frame | None:
        self._iterated |= self._network is not None
        return await self._next(self._queue)

    async def _next(self, queue: BoundedQueue[Item]) -> Item | None:
        if self._network is None:
            raise _not_entered()
        await asyncio.sleep(0)  # a slow reader always finds a frame, and must not starve its loop
        item = await queue.get()
        if item is None and self._fault is not None:
            raise self._fault
        return item

    async def _open(self, resources: ExitStack) -> None:
        self._endpoint = await ReceiverEndpoint.start(
            self._listen, self._settings, self._deliver, FfmpegDecoder
        )
        self._endpoint.receiver.start_sound(OpusDecoder, self._hear)
        resources.callback(self._end)
        resources.callback(self._endpoint.close)

    async def _run(self, endpoint: ReceiverEndpoint) -> None:
        try:
            await endpoint.run(self._once)
        except Exception as fault:
            self._fault = fault
        self._end()

    def _end(self) -> None:
        if self._network is not None:  # and not after an entry that was cancelled
            self._ended = True
            for queue in *self._queues.copy(), *self._sound_queues.copy():
                queue.end()

    def _deliver(self, shown: ShownFrame) -> None:
        """On the decoder's thread."""
        frame = Frame(shown, shown.ticks)
        for queue in self._queues.copy():
            has_reader = self._iterated or queue is not self._queue
            self._dropped += len(queue.put(frame)) * has_reader

    def _hear(self, heard: HeardSound) -> None:
        for queue in self._sound_queues.copy():
            queue.put(Sound(heard))


def _not_entered() -> RuntimeError:
    return RuntimeError("use the Receiver inside `async with`")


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
