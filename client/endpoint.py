"""Runs a `Receiver` on a UDP socket, with the decoder on a thread."""

import asyncio
import logging
import math
import secrets
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from ..common.data.message import Message
from ..common.net.address import Address, SocketAddress
from ..common.net.lookup import Lookup
from ..common.net.timer import Timer
from ..common.net.udp import UdpSocket, open_udp
from .dial.dialling_socket import DiallingSocket
from .receiver import Receiver
from .settings import ReceiverSettings
from .video.fallback import Fallback
from .video.player import Player
from .video.shown import ShownFrame

_log = logging.getLogger(__name__)


class ReceiverEndpoint:
    """`show` is called on the decoder's thread, and must not block."""

    _udp: UdpSocket | DiallingSocket

    def __init__(
        self,
        settings: ReceiverSettings,
        show: Callable[[ShownFrame], None],
        fallback: Fallback | None,
    ) -> None:
        """Use `start`."""
        self.receiver = Receiver(settings, secrets.randbits(64), fallback)
        self._show = show
        self._decoder_thread = ThreadPoolExecutor(1, "decoder")
        self._timer = Timer(self._serve)
        self._playing: asyncio.Future[float | None] | None = None
        self._closed = False
        self._handed_over: Player | None = None
        self._stopped: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._once = False

    @classmethod
    async def start(
        cls,
        sender: Address | Lookup,
        settings: ReceiverSettings,
        show: Callable[[ShownFrame], None],
        fallback: Fallback | None = None,
    ) -> "ReceiverEndpoint":
        """It listens for the sender on an address, and dials one that is looked up."""
        endpoint = cls(settings, show, fallback)
        if isinstance(sender, Lookup):
            endpoint._udp = DiallingSocket(sender, settings.key, endpoint._on_datagram)
        else:
            endpoint._udp = await open_udp(sender, True, endpoint._on_datagram)
        return endpoint

    @property
    def address(self) -> Address:
        return self._udp.address

    async def run(self, once: bool = False) -> None:
        """Until `stop`, a fault in the decoder or, with `once`, the end of a stream."""
        self._once = once
        self._serve()
        await asyncio.shield(self._stopped)

    def open_data(self, on_message: Callable[[Message], None]) -> None:
        self.receiver.data.on_message = on_message
        self.receiver.data.open()
        self._serve()

    def send_message(self, message: Message) -> None:
        if self.receiver.data.send(message, time.monotonic()):
            self._serve()

    def stop(self, error: BaseException | None = None) -> None:
        if self._stopped.done():
            return
        if error is None:
            self._stopped.set_result(None)
        else:
            self._stopped.set_exception(error)

    def close(self) -> None:
        was_closed, self._closed = self._closed, True
        self._timer.cancel()
        self._udp.close()
        if not was_closed and (play := self.receiver.last_job(time.monotonic())):
            self._decoder_thread.submit(self._play, play)
        self._decoder_thread.shutdown()

    def _on_datagram(self, datagram: bytes, source: SocketAddress) -> None:
        if self._once and self.receiver.stream and self.receiver.stream.presence.left:
            return  # its last frames may still be playing, and no other stream is wanted
        if self.receiver.receive(datagram, time.monotonic(), source, time.time()):
            self._serve()

    def _serve(self) -> None:
        if self._closed:
            return
        now, receiver = time.monotonic(), self.receiver
        if self._playing is None and (play := receiver.next_job(now)):
            self._playing = asyncio.wrap_future(self._decoder_thread.submit(self._play, play))
            self._playing.add_done_callback(partial(self._on_played, now))
        for datagram, peer in receiver.poll(now):
            self._udp.send(datagram, peer)
        picture_due = math.inf if self._playing else receiver.picture_due
        awaits_end = self._once and self._playing is None and picture_due == math.inf
        over_at = receiver.stream.presence.over_at if awaits_end and receiver.stream else math.inf
        if now >= over_at:
            self.stop()
        else:
            self._timer.set(min(receiver.feedback_due, picture_due, over_at))

    def _play(self, play: Callable[[], Iterator[ShownFrame]]) -> float | None:
        """Returns when the first picture was out."""
        first_at = None
        for frame in play():
            self._show(frame)
            first_at = first_at or time.monotonic()
        return first_at

    def _on_played(self, began_at: float, played: asyncio.Future[float | None]) -> None:
        self._playing = None
        if not played.cancelled() and (error := played.exception()) is not None:
            self.stop(error)
            return
        if not played.cancelled() and (first_at := played.result()) is not None:
            self.receiver.note_decoding(first_at - began_at)
        player = self.receiver.player
        if player.unsupported and player is not self._handed_over:
            self._handed_over = player
            _log.warning("%s; decoding with FFmpeg and its concealment", player.unsupported)
        self._serve()
