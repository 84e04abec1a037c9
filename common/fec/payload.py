"""The payloads of parity packets; see docs/protocol.md."""

import struct
from dataclasses import dataclass
from enum import IntEnum

from ..errors import MalformedPacket
from ..serial import unwrap
from .cauchy import SPAN

_VERSION = 1
_HEAD = struct.Struct("!BBH")  # version and kind; count; first media sequence number
_STRIPE = struct.Struct("!BB")  # index; stripes in the block
_SHARE = struct.Struct("!BH")  # stripes needed; bytes in each
HEAD_BYTES = _HEAD.size
MAX_MASK_BYTES = SPAN // 8
STRIPE_HEAD_BYTES = _HEAD.size + _STRIPE.size
SHARE_HEAD_BYTES = _SHARE.size


class _Kind(IntEnum):
    RANGE = 0
    MASK = 1
    STRIPE = 2


def _head(kind: _Kind, count: int, first: int) -> bytes:
    return _HEAD.pack(_VERSION << 4 | kind, count, first % 2**16)


@dataclass(frozen=True)
class Parity:
    """A sum of whole packets. Its row of the code is its own RTP sequence number."""

    columns: list[int]  # rising media sequence numbers
    value: bytes

    def __bytes__(self) -> bytes:
        first, count = self.columns[0], self.columns[-1] - self.columns[0] + 1
        if count == len(self.columns):
            return _head(_Kind.RANGE, count, first) + self.value
        mask = sum(1 << (column - first) for column in self.columns)
        return _head(_Kind.MASK, count, first) + mask.to_bytes(-(-count // 8)) + self.value


@dataclass(frozen=True)
class Share:
    needed: int  # this many of the block's stripes rebuild the packet
    value: bytes


@dataclass(frozen=True)
class Stripe:
    """One of `total` packets that each carry a share of every media packet in a block."""

    first: int
    index: int
    total: int
    shares: list[Share]

    def __bytes__(self) -> bytes:
        head = _head(_Kind.STRIPE, len(self.shares), self.first)
        shares = (
            _SHARE.pack(share.needed, len(share.value)) + share.value for share in self.shares
        )
        return head + _STRIPE.pack(self.index, self.total) + b"".join(shares)


def is_stripe(payload: bytes) -> bool:
    return payload[0] & 0xF == _Kind.STRIPE


def parse_payload(payload: bytes, near_sequence: int | None) -> Parity | Stripe:
    if len(payload) <= STRIPE_HEAD_BYTES:
        raise MalformedPacket("parity packet is cut short")
    label, count, first = _HEAD.unpack_from(payload)
    if label >> 4 != _VERSION or not 0 < count <= SPAN:
        raise MalformedPacket("parity packet has an unknown version or too many columns")
    if near_sequence is not None:
        first = unwrap(first, near_sequence, 16)
    body = payload[HEAD_BYTES:]
    match label & 0xF:
        case _Kind.RANGE:
            return Parity([*range(first, first + count)], body)
        case _Kind.MASK:
            size = -(-count // 8)
            mask = int.from_bytes(body[:size])
            if not mask & 1:
                raise MalformedPacket("parity packet's mask lacks its first packet")
            return Parity([first + at for at in range(count) if mask >> at & 1], body[size:])
        case _Kind.STRIPE:
            return _parse_stripe(body, first, count)
        case _:
            raise MalformedPacket("parity packet is of an unknown kind")


def _parse_stripe(body: bytes, first: int, count: int) -> Stripe:
    index, total = _STRIPE.unpack_from(body)
    shares: list[Share] = []
    start = _STRIPE.size
    while start + _SHARE.size <= len(body):
        needed, size = _SHARE.unpack_from(body, start)
        start += _SHARE.size + size
        shares.append(Share(needed, body[start - size : start]))
    well_formed = start == len(body) and len(shares) == count and index < total <= SPAN
    if not well_formed or not all(0 < share.needed <= total for share in shares):
        raise MalformedPacket("interleaved packet is inconsistent")
    return Stripe(first, index, total, shares)
