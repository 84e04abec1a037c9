"""The receiver's socket when it dials the sender."""

import contextlib
import time

from ...common.errors import MalformedPacket
from ...common.net.address import Address, SocketAddress
from ...common.net.dialling import is_dialling
from ...common.net.lookup import Lookup
from ...common.net.timer import Timer
from ...common.net.udp import DatagramHandler, UdpSocket, open_towards
from ...common.srtp.keys import Key
from .dialler import Dialler


class DiallingSocket:
    """In place of a socket that listens. It follows the sender's name, and hears nobody else."""

    def __init__(self, lookup: Lookup, key: Key | None, on_datagram: DatagramHandler) -> None:
        self._lookup, self._on_stream = lookup, on_datagram
        self._dialler = Dialler(key, str(lookup.target), time.monotonic())
        self._udp: UdpSocket | None = None
        self._timer = Timer(self._serve)
        self._serve()

    @property
    def address(self) -> Address:
        return self._udp.address if self._udp else Address("", 0)

    def send(self, data: bytes, to: SocketAddress | None = None) -> None:
        if self._udp:
            self._udp.send(data, to)

    def close(self) -> None:
        self._timer.cancel()
        if self._udp:
            for goodbye in self._dialler.hang_up():
                self._udp.send(goodbye)
            self._udp.close()
            self._udp = None

    def _serve(self) -> None:
        peer = self._lookup.refresh()
        if peer is not None and (self._udp is None or self._udp.peer != peer):
            self.close()
            self._udp = open_towards(peer, self._on_datagram)
        for call in self._dialler.poll(time.monotonic()):
            self.send(call)
        self._timer.set(self._dialler.next_deadline)

    def _on_datagram(self, datagram: bytes, source: SocketAddress) -> None:
        if self._lookup.peer is None or source[:2] != self._lookup.peer[:2]:
            return
        self._lookup.note_answer()
        if is_dialling(datagram):
            with contextlib.suppress(MalformedPacket):
                self._dialler.receive(datagram, time.monotonic())
                self._serve()
        else:
            self._dialler.note_stream(time.monotonic())
            self._on_stream(datagram, source)
