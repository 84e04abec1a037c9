"""The receiver's SRTP session: it lets in only what a holder of the key has sent just now."""

import secrets
from collections import deque
from dataclasses import dataclass

from ..common.errors import MalformedPacket
from ..common.srtp.cipher import KEPT_KEYS, Cipher
from ..common.srtp.handshake import NONCE_BYTES, Kind, Message, beacon, verified
from ..common.srtp.keys import Key

CLOCK_TOLERANCE = 60  # seconds between the two ends of a one-way link
_MOST_OFFERS = 8
_MOST_NONCES = 1024  # far more one-way senders than start within the tolerance


class StaleBeacon(MalformedPacket):
    """A one-way sender's clock is far from ours, or its stream is a recording."""


@dataclass(frozen=True, eq=False)
class _Keys:
    agreed: Message
    cipher: Cipher


class ReceiverSession:
    def __init__(self, key: Key) -> None:
        self._key = key
        self._current: _Keys | None = None
        self._offers: list[_Keys] = []  # sessions that have not carried the stream yet
        self._retired: deque[_Keys] = deque(maxlen=KEPT_KEYS - 1)  # for packets that were overtaken
        self._opener: _Keys | None = None  # of the last packet
        # By a one-way sender's nonce. Each second's keys are offered once, and never again.
        self._offered_through: dict[bytes, int] = {}

    def greet(self, datagram: bytes, unix_time: float, in_step: bool = False) -> bytes | None:
        """Takes a handshake message, and returns the answer if it has one.

        `in_step` says that it comes from the stream's sender, whose packets all open.
        """
        message = verified(datagram, self._key.signing)
        if message.kind is Kind.BEACON:
            self._follow(message, unix_time)
        if message.kind is not Kind.HELLO:
            return None
        if in_step and not any(message.detail):
            return None  # new keys would make this sender refuse a round trip's worth of feedback
        offered = (offer.agreed for offer in self._offers if offer.agreed.nonce == message.nonce)
        welcome = next(offered, None)
        if welcome is None:
            # Our own nonce makes the keys new, so a recording of the sender does not fit them.
            welcome = Message(Kind.WELCOME, message.nonce, secrets.token_bytes(NONCE_BYTES))
            self._offer(welcome)
        return welcome.signed(self._key.signing)

    def open(self, datagram: bytes) -> bytes:
        for session in (self._current, *self._offers, *self._retired):
            if session and (plain := session.cipher.open(datagram)) is not None:
                self._opener = session
                return plain
        raise MalformedPacket("packet fails its authentication")

    def confirm(self) -> None:
        """The packet last opened is the stream's, and not that of another holder of the key."""
        if self._opener in self._offers:
            self._retired.extendleft(filter(None, [self._current]))
            self._current = self._opener
            self._offers = [offer for offer in self._offers if offer is not self._current]

    def seal(self, datagrams: list[bytes]) -> list[bytes]:
        return [*filter(None, map(self._current.cipher.seal, datagrams))] if self._current else []

    def _follow(self, message: Message, unix_time: float) -> None:
        second = int.from_bytes(message.detail)
        if abs(second - unix_time) > CLOCK_TOLERANCE:
            raise StaleBeacon("one-way sender's clock is too far from ours")
        offered = self._offered_through
        for upcoming in range(max(second, offered.get(message.nonce, -1) + 1), second + 2):
            self._offer(beacon(message.nonce, upcoming))
            offered[message.nonce] = upcoming
        if len(offered) > _MOST_NONCES:
            del offered[min(offered, key=offered.__getitem__)]

    def _offer(self, agreed: Message) -> None:
        session = _Keys(agreed, Cipher(self._key, agreed, is_sender=False))
        self._offers = [session, *self._offers[: _MOST_OFFERS - 1]]
