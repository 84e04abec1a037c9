"""What a viewer that dials and a sender that listens say to each other."""

import hmac
import struct
from enum import IntEnum
from typing import NamedTuple

from ..errors import MalformedPacket
from ..srtp.handshake import NONCE_BYTES, WrongKey
from ..srtp.keys import Key

COOKIE_BYTES = 16
_MAGIC = b"DIAL\1"  # its first two bits set it apart from RTP and RTCP
# All kinds have one size, so an answer to a forged address is no larger than its call.
_BODY = struct.Struct(f"!{len(_MAGIC)}sB{NONCE_BYTES}s{COOKIE_BYTES}s")
_TAG_BYTES = 16


class Word(IntEnum):
    CALL = 1
    HANG_UP = 2
    PROVE = 3  # this and the rest are the sender's answers, each with a new cookie
    ADMITTED = 4
    BUSY = 5


class Dialling(NamedTuple):
    word: Word
    nonce: bytes  # the viewer's, for as long as it runs
    cookie: bytes = bytes(COOKIE_BYTES)

    def signed(self, key: Key | None) -> bytes:
        """With no key the tag is a mere checksum."""
        body = _BODY.pack(_MAGIC, *self)
        return body + hmac.digest(key.signing if key else b"", body, "sha256")[:_TAG_BYTES]

    @classmethod
    def parse(cls, datagram: bytes, key: Key | None) -> "Dialling":
        if not is_dialling(datagram) or datagram[len(_MAGIC)] not in [*Word]:
            raise MalformedPacket("datagram is neither a call nor an answer")
        _, word, nonce, cookie = _BODY.unpack_from(datagram)
        message = cls(Word(word), nonce, cookie)
        if not hmac.compare_digest(message.signed(key), datagram):
            raise WrongKey("call or answer was signed with another key")
        return message


def is_dialling(datagram: bytes) -> bool:
    return len(datagram) == _BODY.size + _TAG_BYTES and datagram.startswith(_MAGIC)
