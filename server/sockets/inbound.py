"""The sender's socket when it waits to be dialled."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Self

from ...common.errors import BadSetting, MalformedPacket
from ...common.net.address import Address, SocketAddress
from ...common.net.dialling import is_dialling
from ...common.net.udp import UdpSocket, open_udp
from ..dial.listener import Listener, Viewer
from ..settings import SenderSettings
from ..statistics import SenderStatistics

_log = logging.getLogger(__name__)


def check_listening(settings: SenderSettings) -> None:
    if settings.via or settings.backup:
        raise BadSetting(
            "--listen cannot go with --via or --backup: a viewer's NAT lets in only the address "
            "that it dialled (to choose that one, give --listen ADDRESS:PORT)"
        )
    if settings.one_way_loss is not None:
        raise BadSetting("--listen cannot go with --one-way: a viewer needs a way back to dial")


class Inbound:
    """In place of `Outbound`. It answers nobody until `on_datagram` is set."""

    _udp: UdpSocket

    def __init__(self, settings: SenderSettings) -> None:
        """Use `open`."""
        self.on_datagram: Callable[[bytes, str], bool] | None = None
        self.on_call: Callable[[], None] = lambda: None
        self._bad_datagrams = 0
        self._listener = Listener(settings.key, time.monotonic())
        self._served: Viewer | None = None

    @classmethod
    async def open(cls, address: Address, settings: SenderSettings) -> Self:
        check_listening(settings)
        inbound = cls(settings)
        inbound._udp = await open_udp(address, True, inbound._take)
        if settings.key is None:
            _log.warning("with no key, anyone who reaches port %d can watch", inbound.address.port)
        return inbound

    @property
    def address(self) -> Address:
        return self._udp.address

    @property
    def peer(self) -> SocketAddress | None:
        return self._served and self._served.address

    @property
    def is_open(self) -> bool:
        return self._served is not None

    def add_counts(self, counts: SenderStatistics) -> SenderStatistics:
        bad_datagrams = counts.bad_datagrams + self._bad_datagrams
        return replace(counts, failed_sends=self._udp.failed_sends, bad_datagrams=bad_datagrams)

    def refresh(self) -> bool:
        """Whether a viewer has come or gone."""
        earlier, self._served = self._served, self._listener.viewer(time.monotonic())
        return self._served is not earlier

    def send(self, datagram: bytes, path: str, to: SocketAddress | None = None) -> None:
        if viewer := self._listener.viewer(time.monotonic()):
            self._udp.send(datagram, viewer.address)

    def close(self) -> None:
        self._udp.close()

    def _take(self, datagram: bytes, source: SocketAddress) -> None:
        if self.on_datagram is None:
            return
        if is_dialling(datagram):
            self._answer(datagram, source)
        elif source != self.peer:
            self._bad_datagrams += 1
        elif self.on_datagram(datagram, ""):
            self._listener.note_feedback(time.monotonic())

    def _answer(self, datagram: bytes, source: SocketAddress) -> None:
        try:
            if answer := self._listener.answer(datagram, source, time.monotonic()):
                self._udp.send(answer, source)
        except MalformedPacket:
            self._bad_datagrams += 1
        self.on_call()
