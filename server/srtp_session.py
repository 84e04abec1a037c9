"""The sender's SRTP session: it encrypts what leaves, and checks what comes."""

import math
import secrets

from ..common.errors import MalformedPacket
from ..common.srtp.cipher import Cipher
from ..common.srtp.handshake import NONCE_BYTES, Kind, Message, beacon, is_handshake, verified
from ..common.srtp.keys import Key

_REPEAT_SECONDS = 0.2
_SILENCE = 0.6  # the receiver may have restarted, and lost the session


class SenderSession:
    def __init__(self, key: Key, one_way: bool) -> None:
        self._key = key
        self._one_way = one_way
        self._nonce = secrets.token_bytes(NONCE_BYTES)
        self._cipher: Cipher | None = None
        self._second = 0
        self._greeted_at = -math.inf
        self._unanswered_since = math.inf

    @property
    def is_ready(self) -> bool:
        return self._one_way or self._cipher is not None

    @property
    def next_deadline(self) -> float:
        """Once there are keys, the stream's own packets bring `greeting` round often enough."""
        return math.inf if self._cipher else self._greeted_at + _REPEAT_SECONDS

    def greeting(self, now: float, unix_time: float) -> list[bytes]:
        """A handshake message, if one is due."""
        if self._one_way and (self._cipher is None or int(unix_time) != self._second):
            if int(unix_time) < self._second:  # the clock was set back, onto keys already used
                self._nonce = secrets.token_bytes(NONCE_BYTES)
            self._second = int(unix_time)
            self._cipher = Cipher(self._key, beacon(self._nonce, self._second), is_sender=True)
        settled = self._cipher and not self._one_way and now < self._unanswered_since + _SILENCE
        if settled or now < self._greeted_at + _REPEAT_SECONDS:
            return []
        self._greeted_at = now
        hello = Message(Kind.HELLO, self._nonce)
        message = beacon(self._nonce, self._second) if self._one_way else hello
        return [message.signed(self._key.signing)]

    def seal(self, datagrams: list[bytes], now: float) -> list[bytes]:
        """Nothing leaves before there is a session."""
        if datagrams:
            self._unanswered_since = min(self._unanswered_since, now)
        return [*filter(None, map(self._cipher.seal, datagrams))] if self._cipher else []

    def open(self, datagram: bytes) -> bytes | None:
        """None for a handshake message. Raises MalformedPacket for what a stranger sent."""
        if is_handshake(datagram):
            message = verified(datagram, self._key.signing)
            if (message.kind, message.nonce) == (Kind.WELCOME, self._nonce) and not self._one_way:
                # A nonce serves once, so no replayed answer can bring back an earlier key.
                self._nonce = secrets.token_bytes(NONCE_BYTES)
                self._cipher = Cipher(self._key, message, is_sender=True)
                self._unanswered_since = math.inf
            return None
        if (plain := self._cipher and self._cipher.open(datagram)) is None:
            raise MalformedPacket("feedback fails its authentication")
        self._unanswered_since = math.inf
        return plain
