"""What the sender says in RTCP."""

from ...common.rtp.packet import FRAMING_BYTES, Flow
from ...common.rtp.reports import SenderInfo, ntp_time
from ...common.rtp.rtcp import Compound
from ...common.rtp.status import SenderStatus
from ..path.pacer import Outgoing


class Reports:
    def __init__(self, ssrc: int, ip_overhead: int) -> None:
        self._ssrc = ssrc
        self._overhead = FRAMING_BYTES + ip_overhead
        self._media_packets = self._payload_bytes = 0

    def count(self, packet: Outgoing) -> None:
        if packet.flow is Flow.MEDIA:
            self._media_packets += 1
            self._payload_bytes += packet.size - self._overhead

    def write(self, status: SenderStatus, timestamp: int, bye: bool, now: float) -> bytes:
        info = SenderInfo(ntp_time(now), timestamp, self._media_packets, self._payload_bytes)
        return bytes(Compound(self._ssrc, info, status=status, bye=bye))
