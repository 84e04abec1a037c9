"""Frames from a program, to the network."""

import asyncio
from collections.abc import Callable, Coroutine

from aiortc import MediaStreamTrack

from ..common.sound.samples import SAMPLE_RATE
from .checks import Bytes, Pixels, as_frame, as_note
from .encoded import Encoded
from .end import AsyncEnd
from .network_thread import completion
from .sending import SendingEnd
from .sound import SoundData
from .tracks import TrackReader


class Sender(SendingEnd, AsyncEnd):
    """Streams to `HOST:PORT` inside `async with`; leaving it waits for the last frame's repair.

    With `listen=":PORT"` in place of a target, it waits for a viewer to dial. `via` and `backup`
    name the interfaces or local addresses to bond, or "all".

    `max_bitrate` caps all that is sent, in bits a second. The first frame sets the stream's size,
    and later ones are scaled to fit it. `key` is a passphrase, the same at both ends. With
    `fixed_size`, a low rate never makes it code a smaller picture. With `audio=True` it takes
    sound as well; with the name of a microphone, or "default", it listens to that by itself.
    `data_max_age` is the age in seconds at which a message is dropped. With a `codec`, "h264" or
    "h265", it takes the frames of your own encoder in place of pictures.
    """

    async def send(
        self,
        frame: Pixels,
        format: str = "rgb24",
        *,
        capture_time: float | None = None,
        metadata: Bytes | None = None,
    ) -> None:
        """An array is height x width x 3 (`rgb24` or `bgr24`) or height x width (grey).

        Waits for the frame's turn, so that a plain loop runs at `fps`, and returns once the frame
        is encoded. The caller may then change its pixels. `capture_time`, as from `time.time()`,
        and up to 1024 bytes of `metadata` arrive with this frame.
        """
        checked = as_frame(frame, format), as_note(capture_time, metadata)
        await self._in_turn(lambda: self._send(*checked))

    async def send_encoded(
        self, frame: Encoded, *, capture_time: float | None = None, metadata: Bytes | None = None
    ) -> None:
        """One frame of the sender's `codec`, in Annex B and in the order of decoding.

        Otherwise as `send`. Steer the encoder by `fitting_bitrate` and `wants_key_frame`.
        """
        checked = self._encoded_input.units_of(frame), as_note(capture_time, metadata)
        await self._in_turn(lambda: self._send_encoded(*checked))

    async def send_sound(
        self, sound: SoundData, rate: int = SAMPLE_RATE, *, capture_time: float | None = None
    ) -> None:
        """An array is int16 or floats, samples (mono) or samples x 2, at `rate` a second.

        It follows the sound before, unless `capture_time` gives its first sample's
        `time.time()`. The call lasts until it has played. None leaves before the first frame.
        """
        await self._sound_pacer.send(sound, rate, capture_time)

    async def send_track(self, track: MediaStreamTrack) -> None:
        """Sends an aiortc track until it ends. Video is dropped or repeated to keep `fps`."""
        if track.kind == "audio":
            await self._sound_pacer.send_track(track)
            return
        reader = TrackReader(track)
        reading = asyncio.create_task(reader.run())
        try:
            while (frame := await reader.take(self._interval / 4)) is not None:
                await self.send(frame)
                await self._wait_for_turn()
            await reading
        finally:
            reading.cancel()
            await asyncio.gather(reading, return_exceptions=True)

    async def _in_turn(self, send: Callable[[], Coroutine[None, None, None]]) -> None:
        while self._sending is not None and not self._sending.done():
            await completion(self._sending)
        # It outlives a cancelled call: a frame encoded and not sent would put the ends out of step.
        self._sending = self._running.submit(send())
        if not (sent := await completion(self._sending)).cancelled():
            sent.result()
