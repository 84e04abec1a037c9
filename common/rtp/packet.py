"""RTP packets, with a checksum in their padding, where stock receivers ignore it."""

import struct
from binascii import crc_hqx
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto

from aiortc.rtp import RtpPacket

from ..errors import MalformedPacket

CLOCK_RATE = 90_000
MEDIA_PAYLOAD_TYPE = 96
HEADER_BYTES = 12
_PADDING_FLAG = 0x20
_CHECKS = struct.Struct("!BHB")  # of the header, of the whole packet; then the padding's length
FRAMING_BYTES = HEADER_BYTES + _CHECKS.size


class Flow(IntEnum):
    """The RTP streams of one sender. Each value is added to the media's SSRC and payload type."""

    MEDIA = 0
    PARITY = 1
    RESEND = 2

    def ssrc(self, media_ssrc: int) -> int:
        return (media_ssrc + self) % 2**32


class Integrity(Enum):
    INTACT = auto()
    PAYLOAD_DAMAGED = auto()  # the RTP header can still be trusted
    UNCHECKED = auto()  # from a stock sender, or damaged in its header


@dataclass(frozen=True, slots=True)
class MediaPacket:
    """What is protected and resent of a media packet. Both counters are unwrapped."""

    sequence: int
    timestamp: int
    marker: bool
    payload: bytes
    repaired: bool = field(default=False, compare=False)  # rebuilt from parity, or resent


def write_rtp(
    flow: Flow, media_ssrc: int, sequence: int, timestamp: int, marker: bool, payload: bytes
) -> bytes:
    packet = RtpPacket(
        MEDIA_PAYLOAD_TYPE + flow,
        marker,
        sequence % 2**16,
        timestamp % 2**32,
        flow.ssrc(media_ssrc),
        payload,
    )
    plain = packet.serialize()
    padded = bytes([plain[0] | _PADDING_FLAG]) + plain[1:]
    return padded + _CHECKS.pack(_header_check(padded), crc_hqx(padded, 0xFFFF), _CHECKS.size)


def read_rtp(datagram: bytes) -> tuple[RtpPacket, Integrity]:
    integrity = _integrity(datagram)
    if integrity is not Integrity.UNCHECKED:
        datagram = bytes([datagram[0] & ~_PADDING_FLAG]) + datagram[1 : -_CHECKS.size]
    try:
        packet = RtpPacket.parse(datagram)
    except ValueError as error:
        raise MalformedPacket(str(error)) from error
    return packet, integrity


def _header_check(datagram: bytes) -> int:
    return crc_hqx(datagram[:HEADER_BYTES], 0xFFFF) & 0xFF


def _integrity(datagram: bytes) -> Integrity:
    if len(datagram) <= FRAMING_BYTES or not datagram[0] & _PADDING_FLAG:
        return Integrity.UNCHECKED
    header_check, packet_check, padding = _CHECKS.unpack(datagram[-_CHECKS.size :])
    if padding != _CHECKS.size or header_check != _header_check(datagram):
        return Integrity.UNCHECKED
    if packet_check != crc_hqx(datagram[: -_CHECKS.size], 0xFFFF):
        return Integrity.PAYLOAD_DAMAGED
    return Integrity.INTACT
