"""Runs a `Sender` on a UDP socket, with the encoder on a thread."""

import asyncio
import contextlib
import logging
import secrets
import time
from collections.abc import Coroutine
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from ..codec.picture import Picture, VideoFormat
from ..common.net.address import Address, SocketAddress, resolve
from ..common.net.timer import Timer
from ..common.net.udp import open_towards
from .sender import HANDSHAKE_WAIT, IPV4_OVERHEAD, IPV6_OVERHEAD, Sender
from .settings import SenderSettings
from .statistics import SenderStatistics
from .video.encoder import EncodeJob

_log = logging.getLogger(__name__)


class SenderEndpoint:
    def __init__(self, peer: SocketAddress, format: VideoFormat, settings: SenderSettings) -> None:
        overhead = IPV6_OVERHEAD if ":" in peer[0] else IPV4_OVERHEAD
        self.sender = Sender(format, settings, secrets.randbits(64), overhead)
        self._udp = open_towards(peer, self._on_datagram)
        self._encoder_thread = ThreadPoolExecutor(1, "encoder")
        self._timer = Timer(self._serve)
        self._has_keys, self._finished = asyncio.Event(), asyncio.Event()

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
        self._serve()
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._has_keys.wait(), HANDSHAKE_WAIT)
        if not self.sender.has_keys:
            _log.warning("no receiver has answered yet; it must be running, with the same --key")

    def send(
        self, picture: Picture, captured_at: float, dropped: int = 0
    ) -> Coroutine[None, None, None]:
        """Await the result, which ends once the picture is encoded or skipped, before the next.

        `sender.timestamp` is this picture's from the call on.
        """
        return self._encode(self.sender.next_job(picture, captured_at, time.monotonic(), dropped))

    async def finish(self) -> None:
        """Waits until the last frame has had time to arrive."""
        self.sender.finish(time.monotonic())
        self._serve()
        await self._finished.wait()

    def close(self) -> None:
        self.sender.leave(time.monotonic())
        self._serve()
        self._timer.cancel()
        self._udp.close()
        self._encoder_thread.shutdown()

    async def _encode(self, job: EncodeJob | None) -> None:
        if job is not None:
            encoder, thread = self.sender.encoder, self._encoder_thread
            result = await asyncio.wrap_future(thread.submit(encoder.encode, job))
            self.sender.send(result, time.monotonic())
            self._serve()
            await asyncio.wrap_future(thread.submit(encoder.observe))

    def _on_datagram(self, datagram: bytes, _: SocketAddress) -> None:
        self.sender.receive(datagram, time.monotonic())
        self._serve()

    def _serve(self) -> None:
        for datagram in self.sender.poll(time.monotonic(), time.time()):
            self._udp.send(datagram)
        self._timer.set(self.sender.next_deadline)
        if self.sender.has_keys:
            self._has_keys.set()
        if self.sender.finished:
            self._finished.set()
