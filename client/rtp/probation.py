"""It takes two packets to start a third-party stream (RFC 3550, A.1), as they have no checksum."""

from typing import NamedTuple

from ...common.rtp.depacketiser import Depacketiser, could_be_h264
from ...common.rtp.h264_headers import is_sps
from ...common.rtp.packet import MediaPacket, RtpPacket
from ...common.serial import unwrap

_LARGEST_STEP = 16  # between their sequence numbers
_MOST_SOURCES = 8


class Arrival(NamedTuple):
    packet: RtpPacket
    size: int
    at: float


class Probation:
    def __init__(self) -> None:
        self._last: dict[tuple[int, int], Arrival] = {}

    def pair(self, arrival: Arrival) -> tuple[Arrival, Arrival] | None:
        """With the one offered before it from the same source, if the two belong together."""
        packet = arrival.packet
        if not could_be_h264(packet.payload):
            return None
        source = packet.ssrc, packet.payload_type
        if (earlier := self._last.pop(source, None)) is not None:
            before = earlier.packet.sequence_number
            if 0 < abs(unwrap(packet.sequence_number, before, 16) - before) <= _LARGEST_STEP:
                return earlier, arrival
        self._last[source] = arrival
        if len(self._last) > _MOST_SOURCES:
            del self._last[next(iter(self._last))]
        return None


def has_sps(packet: RtpPacket | MediaPacket) -> bool:
    """The one sure sign that a payload type means H.264."""
    depacketiser = Depacketiser()
    units = depacketiser.add(packet.payload, 0) + depacketiser.flush()
    return any(is_sps(unit) for unit, _ in units)
