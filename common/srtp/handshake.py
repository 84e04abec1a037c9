"""The signed messages that make each session's keys new."""

import hmac
import struct
from dataclasses import dataclass
from enum import IntEnum

from ..errors import MalformedPacket

NONCE_BYTES = 16
_MAGIC = b"MEND\1"  # its first two bits set it apart from RTP and RTCP
_BODY = struct.Struct(f"!{len(_MAGIC)}sB{NONCE_BYTES}s{NONCE_BYTES}s")
_TAG_BYTES = 16


class Kind(IntEnum):
    HELLO = 1  # `detail` is 1 if the sender still reads feedback under its earlier keys
    WELCOME = 2  # `detail` is the receiver's nonce
    BEACON = 3  # on a one-way link; `detail` is the Unix time in whole seconds


class WrongKey(MalformedPacket):
    """A handshake message that was signed with another key."""


@dataclass(frozen=True)
class Message:
    kind: Kind
    nonce: bytes  # the sender's
    detail: bytes = bytes(NONCE_BYTES)

    @property
    def session(self) -> bytes:
        return bytes([self.kind]) + self.nonce + self.detail

    def signed(self, secret: bytes) -> bytes:
        body = _BODY.pack(_MAGIC, self.kind, self.nonce, self.detail)
        return body + hmac.digest(secret, body, "sha256")[:_TAG_BYTES]


def hello(nonce: bytes) -> Message:
    return Message(Kind.HELLO, nonce, (1).to_bytes(NONCE_BYTES))


def beacon(nonce: bytes, second: int) -> Message:
    return Message(Kind.BEACON, nonce, second.to_bytes(NONCE_BYTES))


def is_handshake(datagram: bytes) -> bool:
    return len(datagram) == _BODY.size + _TAG_BYTES and datagram.startswith(_MAGIC)


def verified(datagram: bytes, secret: bytes) -> Message:
    _, kind, nonce, detail = _BODY.unpack_from(datagram)
    if kind not in [*Kind]:
        raise MalformedPacket("handshake message is of an unknown kind")
    message = Message(Kind(kind), nonce, detail)
    if not hmac.compare_digest(message.signed(secret), datagram):
        raise WrongKey("handshake message was signed with another key")
    return message
