"""Per-packet arrival feedback (RFC 8888)."""

import struct
from dataclasses import dataclass

from ..errors import MalformedPacket

FORMAT = 11
TICKS_PER_SECOND = 1024
_RECEIVED = 0x8000
_OFFSET = 0x1FFF
OVER_RANGE = 0x1FFE  # this age and the next say only that the packet came
_BLOCK = struct.Struct("!LHH")


@dataclass(frozen=True)
class ArrivalBlock:
    """For each packet from `begin` on, the ticks from its arrival to the report; None if absent."""

    ssrc: int
    begin: int
    ages: list[int | None]


@dataclass(frozen=True)
class ArrivalReport:
    blocks: list[ArrivalBlock]
    timestamp: int  # the middle 32 bits of the reporter's NTP time

    def body(self) -> bytes:
        """What follows the reporter's SSRC."""
        parts: list[bytes] = []
        for block in self.blocks:
            metrics = [0 if age is None else _RECEIVED | min(age, OVER_RANGE) for age in block.ages]
            parts.append(_BLOCK.pack(block.ssrc, block.begin % 2**16, len(metrics)))
            metrics += [0] * (len(metrics) % 2)
            parts.append(struct.pack(f"!{len(metrics)}H", *metrics))
        return b"".join(parts) + (self.timestamp % 2**32).to_bytes(4)

    @classmethod
    def parse(cls, body: bytes) -> "ArrivalReport":
        blocks: list[ArrivalBlock] = []
        start, end = 0, len(body) - 4
        while start + _BLOCK.size <= end:
            ssrc, begin, count = _BLOCK.unpack_from(body, start)
            first = start + _BLOCK.size
            start = first + 2 * (count + count % 2)
            if start > end:
                break
            metrics = struct.unpack_from(f"!{count}H", body, first)
            ages = [metric & _OFFSET if metric & _RECEIVED else None for metric in metrics]
            blocks.append(ArrivalBlock(ssrc, begin, ages))
        if start != end:
            raise MalformedPacket("RFC 8888 report has the wrong length")
        return cls(blocks, int.from_bytes(body[end:]))
