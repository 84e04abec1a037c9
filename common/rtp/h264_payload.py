"""NAL units in RTP payloads (RFC 6184, non-interleaved mode)."""

from collections.abc import Iterable, Iterator, Sequence

from .packet import MediaPacket

_TYPE = 0x1F
IMPORTANCE = 0x60
_SLICES = 1, 5
STAP_A, FU_A = 24, 28
FIRST, LAST = 0x80, 0x40


def aggregate(units: Sequence[bytes]) -> bytes:
    """Small units, such as parameter sets, in one STAP-A payload."""
    importance = max(unit[0] & IMPORTANCE for unit in units)
    return bytes([importance | STAP_A]) + b"".join(len(unit).to_bytes(2) + unit for unit in units)


def fragment(unit: bytes, limit: int) -> list[bytes]:
    """The unit itself if it fits in `limit` bytes, else FU-A payloads of even size."""
    if len(unit) <= limit:
        return [unit]
    body = unit[1:]
    count = -(-len(body) // (limit - 2))
    size = -(-len(body) // count)
    payloads: list[bytes] = []
    for start in range(0, len(body), size):
        flags = (FIRST if start == 0 else 0) | (LAST if start + size >= len(body) else 0)
        head = bytes([unit[0] & IMPORTANCE | FU_A, flags | unit[0] & _TYPE])
        payloads.append(head + body[start : start + size])
    return payloads


def unit_count(payload: bytes) -> int:
    """At least one, since a fragment or a malformed payload takes room as well."""
    if payload[0] & _TYPE != STAP_A:
        return 1
    return max(1, sum(1 for _ in aggregated(payload)))


def units_of(packets: Iterable[MediaPacket]) -> Iterator[bytes]:
    """The units in packets that are in order. One that lacks a fragment is left out."""
    fragments: list[bytes] = []
    previous = None
    for packet in packets:
        payload, kind = packet.payload, packet.payload[0] & _TYPE
        if kind != FU_A or packet.sequence - 1 != previous:
            fragments = []
        previous = packet.sequence
        if kind == STAP_A:
            yield from aggregated(payload)
        elif kind != FU_A:
            yield payload
        elif len(payload) >= 2:
            if payload[1] & FIRST:
                fragments = [bytes([payload[0] & IMPORTANCE | payload[1] & _TYPE])]
            if fragments:
                fragments.append(payload[2:])
                if payload[1] & LAST:
                    yield b"".join(fragments)
                    fragments = []


def aggregated(payload: bytes) -> Iterator[bytes]:
    start = 3
    while start < len(payload):
        end = start + int.from_bytes(payload[start - 2 : start])
        if end > len(payload):
            return
        if end > start:
            yield payload[start:end]
        start = end + 2


def first_macroblock(payload: bytes) -> int | None:
    """Where the slice that starts in this payload begins, if one does."""
    kind, body = payload[0] & _TYPE, payload[1:6]
    if kind == FU_A and len(payload) > 2 and payload[1] & FIRST:
        kind, body = payload[1] & _TYPE, payload[2:7]
    bits = int.from_bytes(body.ljust(5, b"\0"))
    length = 2 * (40 - bits.bit_length()) + 1  # of the Exp-Golomb code that opens the header
    return (bits >> (40 - length)) - 1 if kind in _SLICES and length <= 40 else None
