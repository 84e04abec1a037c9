"""Frames from a program, to the network."""

import asyncio
import time
from concurrent.futures import Future
from contextlib import ExitStack, closing
from fractions import Fraction
from typing import Self, cast

import numpy as np
from aiortc import MediaStreamTrack
from av import VideoFrame
from numpy.typing import NDArray

from ..codec.picture import VideoFormat
from ..common.errors import BadSetting
from ..common.limits import HIGHEST_FPS, LOWEST_FPS
from ..common.net.address import parse_address
from ..common.net.lookup import Lookup
from ..common.sound.samples import SAMPLE_RATE, Samples
from ..common.srtp.keys import find_key
from ..media.fitting import Fitter, natural_format
from ..media.frame_pacer import FramePacer
from ..media.sound.devices import Microphone
from ..media.sound.opus import OpusEncoder
from ..server.endpoint import SenderEndpoint
from ..server.sender import Sender as SenderCore
from ..server.settings import SenderSettings
from ..server.statistics import SenderStatistics
from .network_thread import NetworkThread, completion
from .sound import SoundData, SoundPacer
from .tracks import TrackReader

_SQUARE = Fraction(1)


class Sender:
    """Streams to `HOST:PORT` inside `async with`; leaving it waits for the last frame's repair.

    `max_bitrate` caps all that is sent, in bits a second. The first frame sets the stream's size,
    and later ones are scaled to fit it. `key` is a passphrase, the same at both ends. With
    `fixed_size`, a low rate never makes it code a smaller picture. With `audio=True` it takes
    sound as well; with the name of a microphone, or "default", it listens to that by itself.
    """

    def __init__(
        self,
        target: str,
        *,
        fps: float | Fraction = 30,
        max_bitrate: float | None = None,
        key: str | None = None,
        fixed_size: bool = False,
        audio: bool | str = False,
    ) -> None:
        if not float(LOWEST_FPS) <= float(fps) <= HIGHEST_FPS:
            raise BadSetting(f"fps must be from {float(LOWEST_FPS)} to {HIGHEST_FPS}, not {fps}")
        self._target = parse_address(target, listen=False)
        self._fps = Fraction(fps).limit_denominator(1001)
        self._interval = float(1 / self._fps)
        self._settings = SenderSettings(
            max_bitrate=max_bitrate, key=find_key(key), adapt_size=not fixed_size
        )
        self._network: NetworkThread | None = None
        self._lookup: Lookup | None = None
        self._stream: tuple[SenderEndpoint, Fitter] | None = None
        self._sending: Future[None] | None = None
        # A caller that was late may catch up by half a frame, and no more.
        self._pacer = FramePacer(self._interval, self._interval / 2)
        self._audio, self._sound = audio, SoundPacer(self._pass_sound_on)
        self._left = False

    async def __aenter__(self) -> Self:
        if self._network is not None:
            raise RuntimeError("a Sender can be entered only once")
        self._lookup = await Lookup.start(self._target)
        self._network = NetworkThread()
        return self

    async def __aexit__(self, fault: type[BaseException] | None, *_: object) -> None:
        assert self._network is not None
        self._left = True
        try:
            if fault is None:
                await self._idle()
                if self._stream is not None:
                    (await completion(self._network.submit(self._stream[0].finish()))).result()
        finally:
            await self._network.close()

    async def send(self, frame: VideoFrame | NDArray[np.uint8]) -> None:
        """An array is height x width x 3 (RGB) or height x width (grey).

        Waits for the frame's turn, so that a plain loop runs at `fps`, and returns once the frame
        is encoded. The caller may then change its pixels.
        """
        frame = _as_frame(frame)
        await self._idle()
        if self._network is None or self._left:
            raise RuntimeError("use the Sender inside `async with`")
        # It outlives a cancelled call: a frame encoded and not sent would put the ends out of step.
        self._sending = self._network.submit(self._send(frame, self._network.resources))
        if not (sent := await completion(self._sending)).cancelled():
            sent.result()

    async def send_sound(
        self, sound: SoundData, rate: int = SAMPLE_RATE, *, captured_at: float | None = None
    ) -> None:
        """An array is int16 or floats, samples (mono) or samples x 2, at `rate` a second.

        It follows the sound before, unless `captured_at` gives its first sample's
        `time.monotonic()`. The call lasts until it has played. None leaves before the first frame.
        """
        await self._sound_pacer.send(sound, rate, captured_at)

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

    @property
    def statistics(self) -> SenderStatistics:
        if self._network is None or self._stream is None:  # those of a sender that has yet to send
            return SenderCore(VideoFormat(16, 16, self._fps), self._settings, 0).statistics
        endpoint, _fitter = self._stream
        return self._network.read(lambda: endpoint.statistics)

    @property
    def _sound_pacer(self) -> SoundPacer:
        if self._audio is not True:
            raise BadSetting("to send sound or an audio track, make the Sender with audio=True")
        return self._sound

    def _pass_sound_on(self, samples: Samples, captured_at: float) -> None:
        async def send() -> None:
            if self._stream is not None:
                self._stream[0].send_sound(samples, captured_at)

        if self._network is None or self._left:
            raise RuntimeError("use the Sender inside `async with`")
        self._network.submit(send())

    async def _listen(self, endpoint: SenderEndpoint, name: str) -> None:
        with closing(Microphone(name)) as microphone:
            async for block in microphone:
                endpoint.send_sound(*block)

    async def _idle(self) -> None:
        while self._sending is not None and not self._sending.done():
            await completion(self._sending)

    async def _wait_for_turn(self) -> None:
        await asyncio.sleep(max(0.0, self._pacer.due - time.monotonic()))

    async def _send(self, frame: VideoFrame, resources: ExitStack) -> None:
        """On the network's thread."""
        if self._stream is None:
            assert self._lookup is not None
            format = natural_format(frame, self._fps, _SQUARE)
            self._stream = SenderEndpoint(self._lookup, format, self._settings), Fitter(format)
            resources.callback(self._stream[0].close)
            if self._audio:
                self._stream[0].sender.start_sound(OpusEncoder())
            if self._audio and isinstance(self._audio, str) and self._network:
                self._network.submit(self._listen(self._stream[0], self._audio))
            await self._stream[0].agree_on_keys()
        endpoint, fitter = self._stream
        picture = await asyncio.to_thread(fitter.fit, frame, _SQUARE)
        await self._wait_for_turn()
        now = time.monotonic()
        self._pacer.take_turn(now)
        await endpoint.send(picture, now)


def _as_frame(frame: object) -> VideoFrame:
    if isinstance(frame, VideoFrame):
        if min(frame.width, frame.height) < 2:
            raise BadSetting(f"a frame must be at least 2x2, not {frame.width}x{frame.height}")
        return frame
    if not isinstance(frame, np.ndarray):
        raise BadSetting(f"a frame is a NumPy array or av.VideoFrame, not {type(frame).__name__}")
    array = cast(NDArray[np.uint8], frame)
    shaped = array.ndim >= 2 and array.shape[2:] in ((), (3,)) and min(array.shape[:2]) >= 2
    if array.dtype != np.uint8 or not shaped:
        raise BadSetting(
            "a frame must be uint8, height x width x 3 (RGB) or height x width (grey), "
            f"not {array.dtype} of shape {array.shape}"
        )
    return VideoFrame.from_ndarray(
        np.array(array, order="C"), "rgb24" if array.ndim == 3 else "gray"
    )
