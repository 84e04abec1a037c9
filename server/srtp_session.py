"""The sender's SRTP session: it encrypts what leaves, and checks what comes."""

import math
import secrets
from collections import deque

from ..common.errors import MalformedPacket
from ..common.srtp.cipher import KEPT_KEYS, Cipher
from ..common.srtp.handshake import (
    NONCE_BYTES,
    Kind,
    Message,
    beacon,
    hello,
    is_handshake,
    verified,
)
from ..common.srtp.keys import Key
from .srtp_watchdog import Watchdog

_REPEAT_SECONDS = 0.2
_FIRST_BEACONS, _FIRST_BEACON_GAP = 5, 0.015  # the first frame is lost with all of them


class SenderSession:
    """No timer here depends on the round trip: a hello that proves needless changes nothing."""

    def __init__(self, key: Key, one_way: bool) -> None:
        self._key = key
        self._one_way = one_way
        self._nonce = secrets.token_bytes(NONCE_BYTES)
        # The newest seals. Feedback under the others may still be in a queue on the link.
        self._ciphers: deque[Cipher] = deque(maxlen=KEPT_KEYS)
        self._watchdog = Watchdog()
        self._second = self._greetings = 0
        self._greeted_at = -math.inf

    @property
    def is_ready(self) -> bool:
        return self._greetings >= _FIRST_BEACONS if self._one_way else bool(self._ciphers)

    @property
    def next_deadline(self) -> float:
        """When `greeting` next has a message."""
        if self._one_way:
            return self._greeted_at + (_REPEAT_SECONDS if self.is_ready else _FIRST_BEACON_GAP)
        return max(self._wants_keys_from, self._greeted_at + _REPEAT_SECONDS)

    def successor(self) -> "SenderSession":
        """For another receiver."""
        return SenderSession(self._key, self._one_way)

    def greeting(self, now: float, unix_time: float) -> list[bytes]:
        """A handshake message, if one is due."""
        if self._one_way and (not self._ciphers or int(unix_time) != self._second):
            if int(unix_time) < self._second:  # the clock was set back, onto keys already used
                self._nonce = secrets.token_bytes(NONCE_BYTES)
            self._second = int(unix_time)
            self._use(beacon(self._nonce, self._second))
        if now < self.next_deadline:
            return []
        self._greeted_at, self._greetings = now, self._greetings + 1
        message = beacon(self._nonce, self._second) if self._one_way else hello(self._nonce)
        return [message.signed(self._key.signing)]

    def seal(self, datagrams: list[bytes], now: float) -> list[bytes]:
        """Nothing leaves before there is a session."""
        if not self._ciphers:
            return []
        for datagram in datagrams:
            self._watchdog.note_sent(datagram, now)
        return [*filter(None, map(self._ciphers[0].seal, datagrams))]

    def open(self, datagram: bytes) -> bytes | None:
        """None for a handshake message. Raises MalformedPacket for what a stranger sent."""
        if is_handshake(datagram):
            message = verified(datagram, self._key.signing)
            awaited = not self._one_way and self._wants_keys_from <= self._greeted_at
            if awaited and (message.kind, message.nonce) == (Kind.WELCOME, self._nonce):
                # A nonce serves once, so no replayed answer can bring back an earlier key.
                self._nonce = secrets.token_bytes(NONCE_BYTES)
                self._use(message)
            return None
        for cipher in self._ciphers:
            if (plain := cipher.open(datagram)) is not None:
                self._watchdog.note_feedback(plain)
                return plain
        raise MalformedPacket("feedback fails its authentication")

    @property
    def _wants_keys_from(self) -> float:
        return self._watchdog.doubts_from if self._ciphers else -math.inf

    def _use(self, agreed: Message) -> None:
        self._ciphers.appendleft(Cipher(self._key, agreed, is_sender=True))
        self._watchdog.start_again()
