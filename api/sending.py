"""All of a sender that is the same with and without asyncio."""

import asyncio
import time
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import ExitStack, closing
from fractions import Fraction

from av import VideoFrame

from ..codec.picture import VideoFormat
from ..common.errors import BadSetting
from ..common.limits import HIGHEST_FPS, LOWEST_FPS
from ..common.nal.stream_format import StreamFormat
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
from ..server.sockets.inbound import Inbound
from ..server.sockets.survey import check_names
from ..server.statistics import SenderStatistics
from .encoded import EncodedInput
from .end import End, flush
from .sound import SoundPacer

_SQUARE = Fraction(1)
_FAST_CLOCK, _ENCODED_CATCH_UP = 0.999, 0.5


class SendingEnd(End):
    def __init__(
        self,
        target: str | None = None,
        *,
        listen: str | None = None,
        via: str | Sequence[str] = (),
        backup: str | Sequence[str] = (),
        fps: float | Fraction = 30,
        max_bitrate: float | None = None,
        key: str | None = None,
        fixed_size: bool = False,
        audio: bool | str = False,
        data_max_age: float | None = None,
        codec: str | None = None,
    ) -> None:
        super().__init__()
        if not float(LOWEST_FPS) <= float(fps) <= HIGHEST_FPS:
            raise BadSetting(f"fps must be from {float(LOWEST_FPS)} to {HIGHEST_FPS}, not {fps}")
        if (target is None) == (listen is None):
            raise BadSetting('give either the receiver, as "HOST:PORT", or listen=":PORT"')
        self._listens = listen is not None
        self._address = parse_address(target or listen or "", self._listens)
        self._fps = Fraction(fps).limit_denominator(1001)
        self._interval = float(1 / self._fps)
        self._settings = SenderSettings(
            max_bitrate=max_bitrate,
            key=find_key(key),
            adapt_size=not fixed_size,
            data_max_age=data_max_age,
            via=_names(via),
            backup=_names(backup),
        )
        self._encoded = None if codec is None else EncodedInput(codec)
        self._no_format: VideoFormat | StreamFormat = VideoFormat(16, 16, self._fps)
        if self._encoded:
            self._no_format = StreamFormat(self._encoded.syntax, self._fps, ())
        self._has_video = False
        self._receiver: Lookup | Inbound | None = None
        self._endpoint: SenderEndpoint | None = None
        self._fitter: Fitter | None = None
        self._turn = asyncio.Lock()
        self._sending: Future[None] | None = None
        # A caller that was late may catch up by half a frame, and no more.
        self._pacer = FramePacer(self._interval, self._interval / 2)
        if self._encoded:  # none of its frames can be dropped, so none may be kept waiting
            self._pacer = FramePacer(_FAST_CLOCK * self._interval, _ENCODED_CATCH_UP)
        self._audio, self._sound = audio, SoundPacer(self._pass_sound_on)

    @property
    def statistics(self) -> SenderStatistics:
        if (endpoint := self._endpoint) is None:  # those of a sender that has yet to send
            return SenderCore(self._no_format, self._settings, 0).statistics
        return self._entered.read(lambda: endpoint.statistics)

    @property
    def port(self) -> int:
        """The one that `listen` has bound, which is of use after asking for port 0."""
        if self._receiver is None:
            raise self._not_inside()
        if not isinstance(self._receiver, Inbound):
            raise BadSetting("only a sender with listen= has a port")
        return self._receiver.address.port

    @property
    def fitting_bitrate(self) -> float | None:
        """Bits a second to set the encoder of `send_encoded` to. None until a receiver answers."""
        copy = self._endpoint and self._endpoint.sender.copy
        return 8 * rate if copy and (rate := copy.fitting_rate) else None

    @property
    def wants_key_frame(self) -> bool:
        """Whether `send_encoded` leaves frames out until it is given one, and has room for it."""
        copy = self._endpoint and self._endpoint.sender.copy
        lacks_first = self._encoded and self._encoded.lacks_key_frame
        return bool(lacks_first or (copy and copy.wants_key_frame))

    @property
    def _encoded_input(self) -> EncodedInput:
        if self._encoded is None:
            raise BadSetting('to send encoded frames, make the sender with codec="h264" or "h265"')
        return self._encoded

    @property
    def _sound_pacer(self) -> SoundPacer:
        if self._audio is not True:
            raise BadSetting("to send sound or an audio track, make the Sender with audio=True")
        return self._sound

    def _pass_sound_on(self, samples: Samples, captured_at: float) -> None:
        async def send() -> None:
            if self._has_video:
                self._messenger().send_sound(samples, captured_at)

        self._running.submit(send())

    async def _listen(self, endpoint: SenderEndpoint, name: str) -> None:
        with closing(Microphone(name)) as microphone:
            async for block in microphone:
                endpoint.send_sound(*block)

    async def _wait_for_turn(self) -> None:
        await asyncio.sleep(max(0.0, self._pacer.due - time.monotonic()))

    async def _open(self, resources: ExitStack) -> None:
        if self._listens:
            self._receiver = await Inbound.open(self._address, self._settings)
            resources.callback(self._receiver.close)
        else:
            check_names(self._settings.via, self._settings.backup)
            self._receiver = await Lookup.start(self._address)

    async def _finish(self) -> None:
        async with self._turn:
            if self._endpoint is not None:
                await flush(self._endpoint.sender.data)
                await self._endpoint.finish()

    def _messenger(self) -> SenderEndpoint:
        """The endpoint starts with the first frame, or with the first use of messages."""
        if self._endpoint is None:
            assert self._receiver is not None
            self._endpoint = SenderEndpoint(self._receiver, self._no_format, self._settings)
            self._entered.resources.callback(self._endpoint.close)
            self._endpoint.sender.data.on_message = self._take_message
            if self._audio:
                self._endpoint.sender.start_sound(OpusEncoder())
        return self._endpoint

    async def _send(self, frame: VideoFrame, note: FrameNote | None) -> None:
        """On the network's thread."""
        if self._encoded:
            raise BadSetting("a sender with a codec takes its frames through send_encoded")
        async with self._turn:
            if self._fitter is None:
                format = natural_format(frame, self._fps, _SQUARE)
                self._messenger().sender.set_format(format)
                await self._start_video()
                self._fitter = Fitter(format)
            picture = await asyncio.to_thread(self._fitter.fit, frame, _SQUARE)
            await self._wait_for_turn()
            now = time.monotonic()
            self._pacer.take_turn(now)
            await self._messenger().send(picture, now, note=note)

    async def _send_encoded(self, units: list[bytes], note: FrameNote | None) -> None:
        """On the network's thread."""
        async with self._turn:
            if (frame := self._encoded_input.read(units)) is None:
                return
            if not self._has_video:
                await self._start_video()
            await self._wait_for_turn()
            now = time.monotonic()
            self._pacer.take_turn(now)
            self._messenger().send_copied(frame, now, note)

    async def _start_video(self) -> None:
        endpoint = self._messenger()
        if self._audio and isinstance(self._audio, str):
            self._entered.submit(self._listen(endpoint, self._audio))
        await endpoint.agree_on_keys()
        self._has_video = True


def _names(links: str | Sequence[str]) -> tuple[str, ...]:
    return (links,) if isinstance(links, str) else tuple(map(str, links))
