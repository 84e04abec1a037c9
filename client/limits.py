"""What one stream may ask of the receiver, far above real use; see docs/security.md."""

import math

from ..common.rtp.h264_payload import unit_count
from ..common.rtp.packet import MediaPacket

MOST_PACKETS_A_SECOND = 20_000
MOST_UNITS_A_FRAME = 16_384  # slices and other NAL units; a fragment counts as one
MOST_FRAMES = 4096  # that are not yet decoded for good
MOST_PIXELS_AT_ONCE = 1_000_000_000  # the rest of a backlog is dropped
MOST_HELD_BYTES = 48_000_000  # in the jitter buffer
_BOOKKEEPING_BYTES = 400


def held_bytes(packet: MediaPacket) -> int:
    return len(packet.payload) + _BOOKKEEPING_BYTES * unit_count(packet.payload)


class PacketRate:
    """Counts in windows of a second."""

    def __init__(self) -> None:
        self._window_ends = -math.inf
        self._count = 0

    def admits(self, now: float) -> bool:
        if now >= self._window_ends:
            self._window_ends, self._count = now + 1, 0
        self._count += 1
        return self._count <= MOST_PACKETS_A_SECOND
