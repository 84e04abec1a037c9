"""A copied stream's units in RTP payloads: RFC 6184 for H.264, and RFC 7798 for H.265."""

from collections.abc import Iterable, Iterator, Sequence

from ..nal.syntax import H264, Syntax
from . import h264_payload
from .h264_payload import FIRST, LAST
from .packet import MediaPacket

_AGGREGATE, _FRAGMENT = 48, 49
_TYPE, _LAYER, _TEMPORAL_ID = 0x3F, 0x1F8, 0x7
_LENGTH_BYTES = 2


def pack(syntax: Syntax, units: Iterable[bytes], limit: int) -> list[bytes]:
    """Payloads of at most `limit` bytes. Small units share one, and a large one is cut evenly."""
    payloads: list[bytes] = []
    for group in _groups(units, limit - syntax.header_bytes):
        if len(group) > 1:
            payloads.append((h264_payload.aggregate if syntax is H264 else _aggregate)(group))
        else:
            payloads += (h264_payload.fragment if syntax is H264 else _fragment)(group[0], limit)
    return payloads


def unpack(syntax: Syntax, packets: Iterable[MediaPacket]) -> Iterator[bytes]:
    """The units in packets that are in order. One that lacks a fragment is left out."""
    return h264_payload.units_of(packets) if syntax is H264 else _units_of(packets)


def _groups(units: Iterable[bytes], room: int) -> list[list[bytes]]:
    groups: list[list[bytes]] = []
    left = 0
    for unit in units:
        if (left := left - _LENGTH_BYTES - len(unit)) < 0:
            groups.append([])
            left = room - _LENGTH_BYTES - len(unit)
        groups[-1].append(unit)
    return groups


def _retyped(header: bytes, kind: int) -> bytes:
    return bytes([header[0] & 0x81 | kind << 1, header[1]])


def _aggregate(units: Sequence[bytes]) -> bytes:
    headers = [int.from_bytes(unit[:2]) for unit in units]
    lowest = sum(min(header & field for header in headers) for field in (_LAYER, _TEMPORAL_ID))
    body = b"".join(len(unit).to_bytes(_LENGTH_BYTES) + unit for unit in units)
    return _retyped(lowest.to_bytes(2), _AGGREGATE) + body


def _fragment(unit: bytes, limit: int) -> list[bytes]:
    if len(unit) <= limit:
        return [unit]
    head, kind, body = _retyped(unit, _FRAGMENT), unit[0] >> 1 & _TYPE, unit[2:]
    size = -(-len(body) // -(-len(body) // (limit - 3)))
    return [
        head
        + bytes([FIRST * (at == 0) | LAST * (at + size >= len(body)) | kind])
        + body[at : at + size]
        for at in range(0, len(body), size)
    ]


def _units_of(packets: Iterable[MediaPacket]) -> Iterator[bytes]:
    fragments: list[bytes] = []
    previous = None
    for packet in packets:
        payload, kind = packet.payload, packet.payload[0] >> 1 & _TYPE
        if kind != _FRAGMENT or packet.sequence - 1 != previous:
            fragments = []
        previous = packet.sequence
        if kind == _AGGREGATE:
            yield from h264_payload.aggregated(payload[1:])  # alike, after a longer header
        elif kind != _FRAGMENT:
            yield payload
        elif len(payload) >= 3:
            if payload[2] & FIRST:
                fragments = [_retyped(payload, payload[2] & _TYPE)]
            if fragments:
                fragments.append(payload[3:])
                if payload[2] & LAST:
                    yield b"".join(fragments)
                    fragments = []
