"""Who may be heard and who may be answered: the SRTP session, and a bound on replies."""

import logging

from ..common.errors import MalformedPacket
from ..common.net.address import SocketAddress
from ..common.rtp.packet import Integrity, read_rtp
from ..common.srtp.handshake import WrongKey, is_handshake
from ..common.srtp.keys import Key
from .srtp_session import CLOCK_TOLERANCE, ReceiverSession, StaleBeacon

_log = logging.getLogger(__name__)

Reply = tuple[bytes, SocketAddress]


class Admission:
    def __init__(self, key: Key | None) -> None:
        self.peer: SocketAddress | None = None
        self.credit = 0  # bytes from the peer, less those sent to it
        self._opened = self._refused = False  # any of the peer's packets since its last hello
        self._welcomes: list[Reply] = []
        self._told: set[str] = set()
        self._srtp = ReceiverSession(key) if key else None

    @property
    def owes_welcome(self) -> bool:
        return bool(self._welcomes)

    def admit(self, datagram: bytes, source: SocketAddress, unix_time: float) -> bytes | None:
        """The datagram in the clear; None if it was a handshake. Raises MalformedPacket."""
        if is_handshake(datagram):
            self._greet(datagram, source, unix_time)
            return None
        if self._srtp is None:
            return datagram
        try:
            return self._srtp.open(datagram)
        except MalformedPacket:
            self._refused |= source == self.peer
            if self.peer is None and read_rtp(datagram)[1] is Integrity.INTACT:
                self._tell("a sender is not using a key: give it the same --key")
            raise

    def note_accepted(self, size: int, source: SocketAddress) -> None:
        if self._srtp:
            self._srtp.confirm()
            self._opened = True
        self.credit = size + (self.credit if source == self.peer else 0)
        self.peer = source

    def replies(self, reports: list[bytes]) -> list[Reply]:
        """Never more bytes than came from there, so a forged address gains an attacker nothing."""
        replies, self._welcomes = self._welcomes, []
        for datagram in self._srtp.seal(reports) if self._srtp else reports:
            if self.peer is not None and len(datagram) <= self.credit:
                self.credit -= len(datagram)
                replies.append((datagram, self.peer))
        return replies

    def _greet(self, datagram: bytes, source: SocketAddress, unix_time: float) -> None:
        if self._srtp is None:
            self._tell("a sender is using a key: give the same --key here")
            raise MalformedPacket("handshake with no key to check it")
        in_step = source == self.peer and self._opened and not self._refused
        if source == self.peer:
            self._opened = self._refused = False
        try:
            if welcome := self._srtp.greet(datagram, unix_time, in_step):
                self._welcomes.append((welcome, source))
        except WrongKey:
            self._tell("a sender's key is not ours: give both ends the same --key")
            raise
        except StaleBeacon:
            self._tell(f"a one-way sender's clock is over {CLOCK_TOLERANCE} s from ours: refused")
            raise

    def _tell(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            _log.warning(text)
