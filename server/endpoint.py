"""Runs a `Sender` on a UDP socket, with the encoder on a thread."""

import asyncio
import secrets
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from ..cli.running.terminal import notice
from ..codec.picture import Picture, VideoFormat
from ..common.errors import MalformedPacket
from ..common.net.address import Address, SocketAddress, UdpSocket, open_towards, resolve
from ..common.net.timer import Timer
from ..common.srtp.cipher import LARGEST_DATAGRAM, TAG_BYTES
from ..media.capture import Capture
from ..media.sources.base import Source
from .sender import IPV4_OVERHEAD, IPV6_OVERHEAD, Sender
from .settings import SenderSettings
from .srtp_session import SenderSession
from .statistics import SenderStatistics

_HANDSHAKE_WAIT, _HANDSHAKE_POLL = 1.5, 0.01


class SenderEndpoint:
    def __init__(self, peer: SocketAddress, format: VideoFormat, settings: SenderSettings) -> None:
        overhead = IPV6_OVERHEAD if ":" in peer[0] else IPV4_OVERHEAD
        self._guard = None
        if settings.key is not None:
            self._guard = SenderSession(settings.key, settings.one_way_loss is not None)
            room = min(settings.mtu, LARGEST_DATAGRAM) - TAG_BYTES
            settings, overhead = replace(settings, mtu=room, key=None), overhead + TAG_BYTES
        self.sender = Sender(format, settings, secrets.randbits(64), overhead)
        self._udp: UdpSocket = open_towards(peer, self._on_datagram)
        self._coder_thread = ThreadPoolExecutor(1, "encoder")
        self._timer = Timer(self._serve)
        self._finished = asyncio.Event()
        self.on_picture: Callable[[int, float, Picture], None] = lambda _stamp, _at, _picture: None

    @classmethod
    async def start(
        cls, target: Address, format: VideoFormat, settings: SenderSettings
    ) -> "SenderEndpoint":
        return cls(await resolve(target), format, settings)

    @property
    def statistics(self) -> SenderStatistics:
        return replace(self.sender.statistics, failed_sends=self._udp.failed_sends)

    async def agree_on_keys(self) -> None:
        """Waits a little, so that the first frames are not lost to a receiver that is there."""
        for _ in range(round(_HANDSHAKE_WAIT / _HANDSHAKE_POLL)):
            if self._guard is None or self._guard.is_ready:
                return
            self._transmit([])
            await asyncio.sleep(_HANDSHAKE_POLL)
        notice("no receiver has answered yet; it must be running, with the same --key")

    async def send(self, picture: Picture, captured_at: float, dropped: int = 0) -> None:
        """Returns once the picture is encoded, or skipped. One call at a time."""
        order = self.sender.order(picture, captured_at, time.monotonic(), dropped)
        self.on_picture(self.sender.timestamp, captured_at, picture)
        if order is not None:
            coder = self.sender.coder
            coded = await asyncio.wrap_future(self._coder_thread.submit(coder.encode, order))
            self.sender.send(coded, time.monotonic())
            self._serve()
            await asyncio.wrap_future(self._coder_thread.submit(coder.observe))

    async def stream(self, source: Source) -> None:
        """Sends the whole source, closes it, and waits until its last frame has arrived."""
        await self.agree_on_keys()
        capture = Capture(source)
        try:
            async for captured in capture:
                await self.send(captured.picture, captured.at, captured.dropped)
        finally:
            capture.stop()
        await self.finish()

    async def finish(self) -> None:
        self.sender.finish(time.monotonic())
        self._serve()
        await self._finished.wait()

    def close(self) -> None:
        self._transmit(self.sender.leave(time.monotonic()))
        self._timer.cancel()
        self._udp.close()
        self._coder_thread.shutdown()

    def _on_datagram(self, datagram: bytes, _: SocketAddress) -> None:
        try:
            plain = self._guard.open(datagram) if self._guard else datagram
        except MalformedPacket:
            self.sender.bad_datagrams += 1
            return
        if plain is not None:
            self.sender.receive(plain, time.monotonic())
        self._serve()

    def _transmit(self, datagrams: list[bytes]) -> None:
        if guard := self._guard:
            now = time.monotonic()
            datagrams = guard.greeting(now, time.time()) + guard.seal(datagrams, now)
        for datagram in datagrams:
            self._udp.send(datagram)

    def _serve(self) -> None:
        self._transmit(self.sender.poll(time.monotonic()))
        self._timer.set(self.sender.next_deadline)
        if self.sender.finished:
            self._finished.set()
