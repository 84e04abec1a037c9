"""What it takes to follow a third-party sender, whose packets have no checksum."""

from ...common.rtp.h264_payload import has_slice
from ...common.rtp.packet import MediaPacket, RtpPacket

_LARGEST_STEP = 16  # between the two sequence numbers that start a stream


class Probation:
    """It takes two packets in a row to start a stream (RFC 3550, A.1)."""

    def __init__(self) -> None:
        self._last: tuple[RtpPacket, int] | None = None

    def predecessor(self, packet: RtpPacket, size: int) -> tuple[RtpPacket, int] | None:
        """The packet offered before this one and its size, if the two belong together."""
        earlier, self._last = self._last, (packet, size)
        if earlier is None or earlier[0].ssrc != packet.ssrc:
            return None
        step = (packet.sequence_number - earlier[0].sequence_number) % 2**16
        return earlier if 0 < step <= _LARGEST_STEP else None


class Markers:
    """The marker bit is only a hint (RFC 6184, 5.1), followed until it has once been wrong."""

    def __init__(self) -> None:
        self._marked: MediaPacket | None = None
        self._trusted = True

    def ends_frame(self, packet: MediaPacket) -> bool:
        marked = self._marked
        if marked and marked.timestamp == packet.timestamp and marked.sequence < packet.sequence:
            self._trusted &= not has_slice(packet.payload)
        if not (packet.marker and self._trusted):
            return False
        # Such as a marked parameter set; a marked end of sequence costs the frame some delay.
        if not has_slice(packet.payload):
            return False
        self._marked = packet
        return True
