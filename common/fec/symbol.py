"""A media packet as the byte string that parity protects."""

import struct

from ..errors import MalformedPacket
from ..rtp.packet import MediaPacket
from ..serial import unwrap

_HEAD = struct.Struct("!HL")  # marker bit and payload length; timestamp
_MARKER = 0x8000
HEAD_BYTES = _HEAD.size


def to_symbol(packet: MediaPacket) -> bytes:
    length = len(packet.payload) % _MARKER
    return _HEAD.pack(packet.marker * _MARKER | length, packet.timestamp % 2**32) + packet.payload


def from_symbol(symbol: bytes, sequence: int, near_timestamp: int) -> MediaPacket:
    length = int.from_bytes(symbol[:2]) % _MARKER
    payload = symbol[HEAD_BYTES : HEAD_BYTES + length]
    if not payload or len(payload) < length:
        raise MalformedPacket("parity does not match the packets that it covers")
    flags, timestamp = _HEAD.unpack_from(symbol)
    return MediaPacket(
        sequence, unwrap(timestamp, near_timestamp, 32), flags >= _MARKER, payload, True
    )
