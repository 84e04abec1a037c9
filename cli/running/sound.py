"""Sound for `send` and `receive`."""

import asyncio
import logging
from collections.abc import AsyncGenerator, AsyncIterable
from contextlib import asynccontextmanager
from typing import TYPE_CHECKING

from ...common.sound.samples import Samples
from ...media.sinks.recent_sound import RecentSound
from ...media.sinks.writer import SinkWriter
from ...media.sound.devices import Microphone, Speaker
from ...media.sources.opening import is_container

if TYPE_CHECKING:
    from ...client.receiver import Receiver
    from ...client.sound.receiver import HeardSound
    from ...server.endpoint import SenderEndpoint

_log = logging.getLogger(__name__)

_NO_SOUND = "the source has no sound; the video goes on (--audio default takes a microphone)"


class SoundInput:
    """Open the source with `soundtrack`, then call `attach`, and send frames inside `flowing`."""

    def __init__(self, device: str | None, source: str) -> None:
        """`device` is None for no sound, and empty for the source's own."""
        self.soundtrack = self._microphone = None
        if device == "" and is_container(source):
            from ...media.sound.soundtrack import Soundtrack

            self.soundtrack = Soundtrack()
        elif device is not None:
            self._microphone = Microphone(device)

    def attach(self, endpoint: "SenderEndpoint", for_player: bool) -> None:
        if self.soundtrack and not self.soundtrack.is_present:
            self.soundtrack = None
            _log.warning(_NO_SOUND)
        if self.soundtrack or self._microphone:
            from ...media.sound.opus import OpusEncoder

            endpoint.sender.start_sound(OpusEncoder(), for_player)

    def note_capture(self, frame: object, at: float) -> float:
        """Returns the time to stamp it with."""
        return self.soundtrack.note_capture(frame, at) if self.soundtrack else at

    @asynccontextmanager
    async def flowing(self, endpoint: "SenderEndpoint", frame_time: float) -> AsyncGenerator[None]:
        async def pass_on(blocks: AsyncIterable[tuple[Samples, float]]) -> None:
            async for block in blocks:
                endpoint.send_sound(*block)

        if (blocks := self.soundtrack or self._microphone) is None:
            yield
            return
        task = asyncio.create_task(pass_on(blocks))
        try:
            yield
            await asyncio.wait([task], timeout=frame_time)  # the last picture has sound too
        finally:
            if not task.cancel():
                task.result()

    def close(self) -> None:
        if self._microphone:
            self._microphone.close()


class SoundOutput:
    """Frames go to the writers with `recent` in their timing."""

    def __init__(
        self, receiver: "Receiver", writers: list[SinkWriter], speaker: str | None, latency: float
    ) -> None:
        from ...media.sound.opus import OpusDecoder

        self.recent = RecentSound(lambda: receiver.has_sound)
        self._writers = writers
        self._speaker = None if speaker is None else Speaker(speaker, latency)
        receiver.start_sound(OpusDecoder, self._hear)

    def close(self) -> None:
        self.recent.end()
        if self._speaker:
            self._speaker.close()

    def _hear(self, sound: "HeardSound") -> None:
        if self._speaker:
            self._speaker.put(sound.samples, sound.seconds)
        self.recent.add(sound.samples, sound.seconds)
        for writer in self._writers:
            writer.note_sound()
