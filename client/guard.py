"""Lets in only what a holder of the key has sent just now. No I/O and no clock."""

import secrets
from dataclasses import dataclass

from ..common.errors import MalformedPacket
from ..common.secrecy.cipher import Cipher
from ..common.secrecy.handshake import NONCE_BYTES, Kind, Message, beacon, verified
from ..common.secrecy.keys import Key

CLOCK_TOLERANCE = 60  # seconds between the two ends of a one-way link
_MOST_OFFERS = 4


class StaleBeacon(MalformedPacket):
    """A one-way sender's clock is far from ours, or its stream is a recording."""


@dataclass(frozen=True)
class _Session:
    agreed: Message
    cipher: Cipher


class ReceiverGuard:
    def __init__(self, key: Key) -> None:
        self._key = key
        self._current: _Session | None = None
        self._offers: list[_Session] = []  # sessions under which nothing has come yet
        self._newest_second = 0  # of a one-way link: its keys are offered once, and never again

    def greet(self, datagram: bytes, unix_time: float) -> bytes | None:
        """Takes a handshake message, and returns the answer if it has one."""
        message = verified(datagram, self._key.signing)
        if message.kind is Kind.BEACON:
            self._follow(message, unix_time)
        if message.kind is not Kind.HELLO:
            return None
        offered = (offer.agreed for offer in self._offers if offer.agreed.nonce == message.nonce)
        welcome = next(offered, None)
        if welcome is None:
            # Our own nonce makes the keys new, so a recording of the sender does not fit them.
            welcome = Message(Kind.WELCOME, message.nonce, secrets.token_bytes(NONCE_BYTES))
            self._offer(welcome)
        return welcome.signed(self._key.signing)

    def open(self, datagram: bytes) -> bytes:
        if self._current and (plain := self._current.cipher.open(datagram)) is not None:
            return plain
        for offer in self._offers:
            if (plain := offer.cipher.open(datagram)) is not None:
                self._offers.remove(offer)
                self._current = offer
                return plain
        raise MalformedPacket("packet fails its authentication")

    def seal(self, datagrams: list[bytes]) -> list[bytes]:
        return [*filter(None, map(self._current.cipher.seal, datagrams))] if self._current else []

    def _follow(self, message: Message, unix_time: float) -> None:
        second = int.from_bytes(message.detail)
        if abs(second - unix_time) > CLOCK_TOLERANCE:
            raise StaleBeacon("one-way sender's clock is too far from ours")
        for upcoming in range(max(second, self._newest_second + 1), second + 2):
            self._offer(beacon(message.nonce, upcoming))
            self._newest_second = upcoming

    def _offer(self, agreed: Message) -> None:
        session = _Session(agreed, Cipher(self._key, agreed, is_sender=False))
        self._offers = [session, *self._offers[: _MOST_OFFERS - 1]]
