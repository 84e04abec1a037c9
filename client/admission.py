"""What stands between the socket and the receiver: the key, and who may be answered."""

import time
from collections.abc import Callable

from ..cli.running.terminal import notice
from ..common.errors import MalformedPacket
from ..common.net.address import SocketAddress
from ..common.rtp.packet import Integrity, read_rtp
from ..common.srtp.handshake import WrongKey, is_handshake
from ..common.srtp.keys import Key
from .srtp_session import CLOCK_TOLERANCE, ReceiverSession, StaleBeacon


class Admission:
    def __init__(self, key: Key | None, send: Callable[[bytes, SocketAddress], None]) -> None:
        self.peer: SocketAddress | None = None
        self._send = send
        self._credit = 0  # bytes from the peer, less those sent to it
        self._told: set[str] = set()
        self._guard = ReceiverSession(key) if key else None

    def admit(self, datagram: bytes, source: SocketAddress) -> bytes | None:
        """The datagram in the clear; None if it was a handshake. Raises MalformedPacket."""
        if is_handshake(datagram):
            self._greet(datagram, source)
            return None
        if self._guard is None:
            return datagram
        try:
            return self._guard.open(datagram)
        except MalformedPacket:
            if self.peer is None and read_rtp(datagram)[1] is Integrity.INTACT:
                self._tell("a sender is not using a key: give it the same --key")
            raise

    def note_accepted(self, size: int, source: SocketAddress) -> None:
        if self._guard:
            self._guard.confirm()
        self._credit = size + (self._credit if source == self.peer else 0)
        self.peer = source

    def answer(self, reports: list[bytes]) -> None:
        """Never more bytes than came from there, so a forged address gains an attacker nothing."""
        for datagram in self._guard.seal(reports) if self._guard else reports:
            if self.peer is not None and len(datagram) <= self._credit:
                self._credit -= len(datagram)
                self._send(datagram, self.peer)

    def _greet(self, datagram: bytes, source: SocketAddress) -> None:
        if self._guard is None:
            self._tell("a sender is using a key: give the same --key here")
            raise MalformedPacket("handshake with no key to check it")
        try:
            if welcome := self._guard.greet(datagram, time.time()):
                self._send(welcome, source)
        except WrongKey:
            self._tell("a sender's key is not ours: give both ends the same --key")
            raise
        except StaleBeacon:
            self._tell(f"a one-way sender's clock is over {CLOCK_TOLERANCE} s from ours: refused")
            raise

    def _tell(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            notice(text)
