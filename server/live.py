"""Runs a `Sender` on a UDP socket, with the encoder on a thread."""

import asyncio
import secrets
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from ..codec.picture import Picture, VideoFormat
from ..common.address import Address, SocketAddress, UdpSocket, open_towards, resolve
from ..common.alarm import Alarm
from .capture import Capture
from .sender import IPV4_OVERHEAD, IPV6_OVERHEAD, Sender
from .settings import SenderSettings
from .sources.base import Source


class LiveSender:
    def __init__(self, peer: SocketAddress, format: VideoFormat, settings: SenderSettings) -> None:
        overhead = IPV6_OVERHEAD if ":" in peer[0] else IPV4_OVERHEAD
        self.sender = Sender(format, settings, secrets.randbits(64), overhead)
        self._udp: UdpSocket = open_towards(peer, self._on_datagram)
        self._coder_thread = ThreadPoolExecutor(1, "encoder")
        self._alarm = Alarm(self._serve)
        self._finished = asyncio.Event()
        self.on_picture: Callable[[int, float, Picture], None] = lambda _stamp, _at, _picture: None

    @classmethod
    async def start(
        cls, target: Address, format: VideoFormat, settings: SenderSettings
    ) -> "LiveSender":
        return cls(await resolve(target), format, settings)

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
        for datagram in self.sender.leave(time.monotonic()):
            self._udp.send(datagram)
        self._alarm.cancel()
        self._udp.close()
        self._coder_thread.shutdown()

    def _on_datagram(self, datagram: bytes, _: SocketAddress) -> None:
        self.sender.receive(datagram, time.monotonic())
        self._serve()

    def _serve(self) -> None:
        for datagram in self.sender.poll(time.monotonic()):
            self._udp.send(datagram)
        self._alarm.set(self.sender.next_deadline)
        if self.sender.finished:
            self._finished.set()
