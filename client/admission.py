"""Who may be heard and who may be answered: the SRTP session, and a bound on replies."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass

from ..common.errors import MalformedPacket
from ..common.net.address import SocketAddress
from ..common.rtp.packet import Integrity, read_rtp
from ..common.rtp.path_tag import MOST_PATHS
from ..common.srtp.handshake import WrongKey, is_handshake
from ..common.srtp.keys import Key
from .srtp_session import CLOCK_TOLERANCE, ReceiverSession, StaleBeacon

_log = logging.getLogger(__name__)

Reply = tuple[bytes, SocketAddress]


@dataclass
class _Peer:
    address: SocketAddress
    credit: int = 0  # bytes from there, less those sent there


class Admission:
    def __init__(self, key: Key | None) -> None:
        self.peer: SocketAddress | None = None
        self._paths: dict[int | None, _Peer] = {}  # the last heard is last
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

    def note_accepted(self, size: int, source: SocketAddress, path: int | None = None) -> None:
        if self._srtp:
            self._srtp.confirm()
            self._opened = True
        known = self._paths.pop(path, None)
        credit = known.credit if known and known.address == source else 0
        self.peer, self._paths[path] = source, _Peer(source, credit + size)
        if len(self._paths) > MOST_PATHS:
            del self._paths[next(iter(self._paths))]

    def credit(self, path: int | None) -> int:
        return self._paths[path].credit if path in self._paths else 0

    def replies(self, datagrams: Iterable[tuple[bytes, int | None]]) -> list[Reply]:
        """Never more bytes than came from there, so a forged address gains an attacker nothing."""
        replies, self._welcomes = self._welcomes, []
        for plain, path in datagrams:
            for datagram in self._srtp.seal([plain]) if self._srtp else [plain]:
                if len(datagram) <= self.credit(path):
                    self._paths[path].credit -= len(datagram)
                    replies.append((datagram, self._paths[path].address))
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
