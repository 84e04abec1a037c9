"""All of a sender that is the same with and without asyncio."""

import asyncio
import time
from concurrent.futures import Future
from contextlib import ExitStack, closing
from fractions import Fraction

from av import VideoFrame

from ..codec.picture import VideoFormat
from ..common.errors import BadSetting
from ..common.limits import HIGHEST_FPS, LOWEST_FPS
from ..common.net.address import parse_address
from ..common.net.lookup import Lookup
from ..common.rtp.frame_note import FrameNote
from ..common.sound.samples import Samples
from ..common.srtp.keys import find_key
from ..media.fitting import Fitter, natural_format
from ..media.frame_pacer import FramePacer
from ..media.sound.devices import Microphone
from ..media.sound.opus import OpusEncoder
from ..server.endpoint import SenderEndpoint
from ..server.sender import Sender as SenderCore
from ..server.settings import SenderSettings
from ..server.statistics import SenderStatistics
from .end import End, flush
from .sound import SoundPacer

_SQUARE = Fraction(1)


class SendingEnd(End):
    def __init__(
        self,
        target: str,
        *,
        fps: float | Fraction = 30,
        max_bitrate: float | None = None,
        key: str | None = None,
        fixed_size: bool = False,
        audio: bool | str = False,
        data_max_age: float | None = None,
    ) -> None:
        super().__init__()
        if not float(LOWEST_FPS) <= float(fps) <= HIGHEST_FPS:
            raise BadSetting(f"fps must be from {float(LOWEST_FPS)} to {HIGHEST_FPS}, not {fps}")
        self._target = parse_address(target, listen=False)
        self._fps = Fraction(fps).limit_denominator(1001)
        self._interval = float(1 / self._fps)
        self._settings = SenderSettings(
            max_bitrate=max_bitrate,
            key=find_key(key),
            adapt_size=not fixed_size,
            data_max_age=data_max_age,
        )
        self._no_format = VideoFormat(16, 16, self._fps)  # until the first frame
        self._lookup: Lookup | None = None
        self._endpoint: SenderEndpoint | None = None
        self._fitter: Fitter | None = None
        self._turn = asyncio.Lock()
        self._sending: Future[None] | None = None
        # A caller that was late may catch up by half a frame, and no more.
        self._pacer = FramePacer(self._interval, self._interval / 2)
        self._audio, self._sound = audio, SoundPacer(self._pass_sound_on)

    @property
    def statistics(self) -> SenderStatistics:
        if (endpoint := self._endpoint) is None:  # those of a sender that has yet to send
            return SenderCore(self._no_format, self._settings, 0).statistics
        return self._entered.read(lambda: endpoint.statistics)

    @property
    def _sound_pacer(self) -> SoundPacer:
        if self._audio is not True:
            raise BadSetting("to send sound or an audio track, make the Sender with audio=True")
        return self._sound

    def _pass_sound_on(self, samples: Samples, captured_at: float) -> None:
        async def send() -> None:
            if self._fitter is not None:
                self._messenger().send_sound(samples, captured_at)

        self._running.submit(send())

    async def _listen(self, endpoint: SenderEndpoint, name: str) -> None:
        with closing(Microphone(name)) as microphone:
            async for block in microphone:
                endpoint.send_sound(*block)

    async def _wait_for_turn(self) -> None:
        await asyncio.sleep(max(0.0, self._pacer.due - time.monotonic()))

    async def _open(self, resources: ExitStack) -> None:
        self._lookup = await Lookup.start(self._target)

    async def _finish(self) -> None:
        async with self._turn:
            if self._endpoint is not None:
                await flush(self._endpoint.sender.data)
                await self._endpoint.finish()

    def _messenger(self) -> SenderEndpoint:
        """The endpoint starts with the first frame, or with the first use of messages."""
        if self._endpoint is None:
            assert self._lookup is not None
            self._endpoint = SenderEndpoint(self._lookup, self._no_format, self._settings)
            self._entered.resources.callback(self._endpoint.close)
            self._endpoint.sender.data.on_message = self._take_message
            if self._audio:
                self._endpoint.sender.start_sound(OpusEncoder())
        return self._endpoint

    async def _send(self, frame: VideoFrame, note: FrameNote | None) -> None:
        """On the network's thread."""
        async with self._turn:
            if self._fitter is None:
                self._fitter = await self._start_video(natural_format(frame, self._fps, _SQUARE))
            picture = await asyncio.to_thread(self._fitter.fit, frame, _SQUARE)
            await self._wait_for_turn()
            now = time.monotonic()
            self._pacer.take_turn(now)
            await self._messenger().send(picture, now, note=note)

    async def _start_video(self, format: VideoFormat) -> Fitter:
        endpoint = self._messenger()
        endpoint.sender.set_format(format)
        if self._audio and isinstance(self._audio, str):
            self._entered.submit(self._listen(endpoint, self._audio))
        await endpoint.agree_on_keys()
        return Fitter(format)
