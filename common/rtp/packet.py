"""RTP packets, with a checksum in their padding, where third-party receivers ignore it."""

import struct
from binascii import crc_hqx
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto

from ..errors import MalformedPacket
from .path_tag import PathTag

CLOCK_RATE = 90_000
MEDIA_PAYLOAD_TYPE = 96
_HEADER = struct.Struct("!BBHLL")
HEADER_BYTES = _HEADER.size
_VERSION_2, _PADDING_FLAG, _EXTENSION_FLAG, _CSRC_COUNT = 0x80, 0x20, 0x10, 0x0F
_MARKER = 0x80
_CHECKS = struct.Struct("!BHB")  # of the header, of the whole packet; then the padding's length
FRAMING_BYTES = HEADER_BYTES + _CHECKS.size


class Flow(IntEnum):
    """The RTP streams of one sender. Each value is added to the media's SSRC and payload type."""

    MEDIA = 0
    PARITY = 1
    RESEND = 2
    SOUND = 3
    DATA = 4

    @property
    def is_side(self) -> bool:
        """It travels beside the video, and has no part in its repair."""
        return self in (Flow.SOUND, Flow.DATA)

    def ssrc(self, media_ssrc: int) -> int:
        return (media_ssrc + self) % 2**32


class Integrity(Enum):
    INTACT = auto()
    PAYLOAD_DAMAGED = auto()  # the RTP header can still be trusted
    UNCHECKED = auto()  # from a third-party sender, or damaged in its header


@dataclass(frozen=True, slots=True)
class RtpPacket:
    """As it was on the wire, without its contributing sources and padding."""

    payload_type: int
    marker: bool
    sequence_number: int
    timestamp: int
    ssrc: int
    payload: bytes
    tag: PathTag | None = None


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
    header = _HEADER.pack(
        _VERSION_2 | _PADDING_FLAG,
        marker * _MARKER | MEDIA_PAYLOAD_TYPE + flow,
        sequence % 2**16,
        timestamp % 2**32,
        flow.ssrc(media_ssrc),
    )
    return _with_checks(header + payload)


def with_tag(datagram: bytes, tag: PathTag) -> bytes:
    """For a packet from `write_rtp`."""
    header = bytes([datagram[0] | _EXTENSION_FLAG]) + datagram[1:HEADER_BYTES]
    return _with_checks(header + bytes(tag) + datagram[HEADER_BYTES : -_CHECKS.size])


def read_rtp(datagram: bytes) -> tuple[RtpPacket, Integrity]:
    """RFC 3550, section 5.1. Any header extension but our own is passed over."""
    if len(datagram) < HEADER_BYTES or datagram[0] >> 6 != 2:
        raise MalformedPacket("RTP packet is cut short, or not of version 2")
    flags, kind, sequence, timestamp, ssrc = _HEADER.unpack_from(datagram)
    start, tag = HEADER_BYTES + 4 * (flags & _CSRC_COUNT), None
    if flags & _EXTENSION_FLAG:
        end = start + 4 + 4 * int.from_bytes(datagram[start + 2 : start + 4])
        start, tag = end, PathTag.parse(datagram[start:end])
    padding = datagram[-1] if flags & _PADDING_FLAG else 0
    if start + padding > len(datagram) or (flags & _PADDING_FLAG and not padding):
        raise MalformedPacket("RTP packet is shorter than its header and padding")
    payload = datagram[start : len(datagram) - padding]
    packet = RtpPacket(kind & ~_MARKER, kind >= _MARKER, sequence, timestamp, ssrc, payload, tag)
    return packet, _integrity(datagram)


def _with_checks(packet: bytes) -> bytes:
    return packet + _CHECKS.pack(_header_check(packet), crc_hqx(packet, 0xFFFF), _CHECKS.size)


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
