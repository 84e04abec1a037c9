"""Runs a `Sender` on UDP sockets, with the encoder on a thread."""

import asyncio
import contextlib
import logging
import math
import secrets
import time
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor

from ..codec.picture import Picture, VideoFormat
from ..common.data.message import Message
from ..common.errors import NetworkError
from ..common.nal.access_unit import AccessUnit
from ..common.nal.stream_format import StreamFormat
from ..common.net.address import Address, SocketAddress
from ..common.net.lookup import Lookup
from ..common.net.timer import Timer
from ..common.rtp.frame_note import FrameNote
from ..common.sound.samples import Samples
from .sender import HANDSHAKE_WAIT, IPV4_OVERHEAD, IPV6_OVERHEAD, Sender
from .settings import SenderSettings
from .sockets.inbound import Inbound
from .sockets.outbound import Outbound
from .sound.player import PlayerSplitter, sound_address
from .statistics import SenderStatistics
from .video.encoder import EncodeJob

_log = logging.getLogger(__name__)

_SEARCH_PAUSE = 0.05  # seconds


class SenderEndpoint:
    """It follows the receiver's name, or waits to be dialled. Until then it skips frames."""

    def __init__(
        self,
        receiver: Lookup | Outbound | Inbound,
        format: VideoFormat | StreamFormat,
        settings: SenderSettings,
    ) -> None:
        self._sockets = Outbound(receiver, settings) if isinstance(receiver, Lookup) else receiver
        is_ipv4 = receiver.peer is not None and ":" not in receiver.peer[0]
        overhead = IPV4_OVERHEAD if is_ipv4 else IPV6_OVERHEAD
        self.sender = Sender(format, settings, secrets.randbits(64), overhead)
        self.sender.has_address = False
        self.says_goodbye = True  # unless another stream is to take this one's place
        self.on_address: Callable[[SocketAddress], None] = lambda _: None  # for each later one
        if isinstance(receiver, Inbound):
            receiver.on_call = self._wake
        self._sockets.on_datagram = self._on_datagram
        self._splitter = PlayerSplitter()
        self._encoder_thread = ThreadPoolExecutor(1, "encoder")
        self._timer = Timer(self._wake)
        self._has_keys, self._finished = asyncio.Event(), asyncio.Event()
        self._keys_overdue_at, self._is_finishing = math.inf, False
        self._follow_network()

    @classmethod
    async def start(
        cls, target: Address, format: VideoFormat | StreamFormat, settings: SenderSettings
    ) -> "SenderEndpoint":
        return cls(await Lookup.start(target), format, settings)

    @property
    def statistics(self) -> SenderStatistics:
        return self._sockets.add_counts(self.sender.statistics)

    async def found(self) -> None:
        """Waits until there is a way to a receiver."""
        while not self._sockets.is_open:
            self._serve()
            await asyncio.sleep(_SEARCH_PAUSE)

    async def agree_on_keys(self) -> None:
        """Waits a little, so that the first frames are not lost to a receiver that is there."""
        self._follow_network()
        if self._sockets.is_open:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(HANDSHAKE_WAIT):
                    await self._has_keys.wait()
            self._serve()

    def send(
        self, picture: Picture, captured_at: float, dropped: int = 0, note: FrameNote | None = None
    ) -> Coroutine[None, None, None]:
        """Await the result, which ends once the picture is encoded or skipped, before the next.

        `sender.timestamp` is this picture's from the call on.
        """
        self._follow_network()
        job = self.sender.next_job(picture, captured_at, time.monotonic(), dropped)
        return self._encode(job, note)

    def send_copied(
        self, frame: AccessUnit, captured_at: float, note: FrameNote | None = None
    ) -> None:
        self._follow_network()
        self.sender.send_copied(frame, captured_at, time.monotonic(), note)
        self._serve()

    def send_sound(self, samples: Samples, captured_at: float) -> None:
        """After `sender.start_sound`."""
        assert self.sender.sound is not None
        self.sender.sound.add(samples, captured_at)
        self._serve()

    def open_data(self, on_message: Callable[[Message], None]) -> None:
        self.sender.data.on_message = on_message
        self.sender.data.open()
        self._serve()

    def send_message(self, message: Message) -> None:
        if self.sender.data.send(message, time.monotonic()):
            self._serve()

    async def finish(self) -> None:
        """Waits until the last frame has had time to arrive."""
        if isinstance(self._sockets, Outbound) and self._sockets.peer is None:
            host = self._sockets.lookup.target.host
            raise NetworkError(f"cannot resolve host {host!r}: nothing was sent")
        self._is_finishing = True
        self.sender.finish(time.monotonic())
        self._serve()
        await self._finished.wait()

    def close(self) -> None:
        self._is_finishing = True
        if self.says_goodbye:
            self.sender.leave(time.monotonic())
            self._serve()
        self._timer.cancel()
        self._sockets.close()
        self._encoder_thread.shutdown()

    async def _encode(self, job: EncodeJob | None, note: FrameNote | None) -> None:
        if job is not None:
            encoder, thread = self.sender.encoder, self._encoder_thread
            result = await asyncio.wrap_future(thread.submit(encoder.encode, job))
            self.sender.send(result, time.monotonic(), note)
            self._serve()
            await asyncio.wrap_future(thread.submit(encoder.observe))

    def _follow_network(self) -> None:
        sockets, earlier = self._sockets, self._sockets.peer
        if not sockets.refresh():
            return
        self.sender.has_address = sockets.is_open
        if isinstance(sockets, Inbound):
            self.sender.start_again()
        elif sockets.peer is not None:
            self.sender.use_paths(*sockets.paths)
            if earlier is None:
                self._keys_overdue_at = time.monotonic() + HANDSHAKE_WAIT
            if sockets.peer != earlier:
                self.on_address(sockets.peer)
        self._serve()

    def _wake(self) -> None:
        self._follow_network()
        self._serve()

    def _on_datagram(self, datagram: bytes, path: str) -> bool:
        is_receivers = self.sender.receive(datagram, time.monotonic(), path)
        self._serve()
        return is_receivers

    def _serve(self) -> None:
        now = time.monotonic()
        if (peer := self._sockets.peer) is None or not self._sockets.is_open:
            if self._is_finishing:
                self._finished.set()
            else:
                self._timer.set(now + _SEARCH_PAUSE)
            return
        for datagram, path in self.sender.poll(now, time.time()):
            self._transmit(datagram, path, peer)
        self._timer.set(self.sender.next_deadline)
        if self.sender.has_keys:
            self._has_keys.set()
        elif now >= self._keys_overdue_at:
            self._keys_overdue_at = math.inf
            _log.warning("no receiver has answered yet; it must be running, with the same --key")
        if self.sender.finished:
            self._finished.set()

    def _transmit(self, datagram: bytes, path: str, peer: SocketAddress) -> None:
        feeds_player = self.sender.sound and self.sender.sound.feeds_player
        video, sound = self._splitter.split([datagram]) if feeds_player else ([datagram], [])
        for part in sound:
            self._sockets.send(part, path, sound_address(peer))
        for part in video:
            self._sockets.send(part, path)
