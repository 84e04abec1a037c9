"""All of a receiver that is the same with and without asyncio."""

import asyncio
import os
from contextlib import ExitStack
from dataclasses import replace
from typing import ClassVar

from ..client.endpoint import ReceiverEndpoint
from ..client.sdp import read_parameter_sets
from ..client.settings import ReceiverSettings
from ..client.sound.receiver import HeardSound
from ..client.statistics import ReceiverStatistics
from ..client.video.shown import ShownFrame
from ..common.bounded_queue import BoundedQueue
from ..common.errors import BadSetting
from ..common.net.address import parse_address
from ..common.net.lookup import Lookup
from ..common.srtp.keys import find_key
from ..media.ffmpeg_decoder import FfmpegDecoder
from ..media.sound.opus import OpusDecoder
from .end import End, flush
from .frame import Frame
from .sound import Sound

_SOUND_ROOM = 250  # blocks


class ReceivingEnd(End):
    _ROOM: ClassVar[int]  # frames that wait to be read

    def __init__(
        self,
        listen: str | None = None,
        *,
        connect: str | None = None,
        latency: float = 0.15,
        once: bool = False,
        key: str | None = None,
        sdp: str | os.PathLike[str] | None = None,
        even_pace: bool = False,
        data_max_age: float | None = None,
    ) -> None:
        super().__init__()
        if (listen is None) == (connect is None):
            raise BadSetting('give either where to listen, as ":PORT", or connect="HOST:PORT"')
        self._dials = connect is not None
        self._address = parse_address(connect or listen or "", listen=not self._dials)
        parameter_sets = () if sdp is None else read_parameter_sets(sdp)
        self._settings = ReceiverSettings(
            latency,
            key=find_key(key),
            parameter_sets=parameter_sets,
            even_pace=even_pace,
            data_max_age=data_max_age,
        )
        self._once = once
        self._endpoint: ReceiverEndpoint | None = None
        self._queue = BoundedQueue[Frame](self._ROOM)
        self._queues = {self._queue}
        self._sounds = BoundedQueue[Sound](_SOUND_ROOM)
        self._sound_queues = {self._sounds}
        self._iterated = self._ended = False
        self._task: asyncio.Task[None] | None = None
        self._dropped = 0

    @property
    def port(self) -> int:
        """The one that was bound, which is of use after asking for port 0."""
        return self._started.address.port

    @property
    def statistics(self) -> ReceiverStatistics:
        receiver = self._started.receiver
        counts = self._entered.read(lambda: receiver.statistics)
        return replace(counts, frames_dropped_by_sinks=self._dropped)

    @property
    def _started(self) -> ReceiverEndpoint:
        if self._network is None or self._endpoint is None:
            raise self._not_inside()
        return self._endpoint

    def _note_reader(self) -> None:
        if self._network is None:
            raise self._not_inside()
        self._iterated = True

    def _messenger(self) -> ReceiverEndpoint:
        return self._started

    async def _finish(self) -> None:
        receiver = self._started.receiver
        if not (receiver.stream and receiver.stream.presence.left):
            await flush(receiver.data)

    async def _open(self, resources: ExitStack) -> None:
        sender = await Lookup.start(self._address) if self._dials else self._address
        self._endpoint = await ReceiverEndpoint.start(
            sender, self._settings, self._deliver, FfmpegDecoder
        )
        self._endpoint.receiver.start_sound(OpusDecoder, self._hear)
        self._endpoint.receiver.data.on_message = self._take_message
        resources.callback(self._endpoint.close)
        self._task = asyncio.create_task(self._run(self._endpoint))

    async def _run(self, endpoint: ReceiverEndpoint) -> None:
        try:
            await endpoint.run(self._once)
        except Exception as fault:
            self._fault = fault
        self._end()

    def _end(self) -> None:
        super()._end()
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
