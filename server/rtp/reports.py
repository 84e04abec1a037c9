"""When the sender speaks RTCP, and what it says."""

import math

from ...common.rtp.packet import FRAMING_BYTES, Flow
from ...common.rtp.reports import SenderInfo, ntp_time
from ...common.rtp.rtcp import Compound
from ...common.rtp.status import SenderStatus
from ..path.pacer import Outgoing

_REPORT_BYTES = 110
_RATE_SHARE = 0.004
_SHORTEST, _LONGEST = 0.1, 1.0  # seconds between reports
_TAIL_WAIT = 0.04  # longer than a frame at usual rates, whose first packet shows a lost tail
_LONGEST_QUIET = 0.25  # a receiver lets another sender take the place of a silent one


class Reports:
    def __init__(self, ssrc: int) -> None:
        self._ssrc = ssrc
        self.due = -math.inf
        self._tail_due = self._quiet_due = math.inf
        self._count = self._media_packets = self._payload_bytes = 0

    @property
    def next_deadline(self) -> float:
        return min(self.due, self._tail_due, self._quiet_due)

    def frame_is_next(self, at_once: bool, now: float) -> None:
        """Just before a frame the queue is shortest, so a report there shows the true delay."""
        if at_once or self.due < now + _TAIL_WAIT:
            self.due = now

    def count(self, packet: Outgoing) -> None:
        if packet.flow is Flow.MEDIA:
            self._media_packets += 1
            self._payload_bytes += len(packet.datagram) - FRAMING_BYTES

    def note_traffic(self, now: float) -> None:
        self._quiet_due = now + _LONGEST_QUIET

    def await_answer(self, round_trip: float, now: float) -> None:
        """A receiver cannot see that the last packet sent is lost, unless a report names it."""
        self._tail_due = now + round_trip + _TAIL_WAIT

    def is_due(self, all_answered: bool, now: float) -> bool:
        if now >= self._tail_due and all_answered:
            self._tail_due = math.inf
        return now >= self.next_deadline

    def write(
        self, status: SenderStatus, timestamp: int, rate: float, bye: bool, now: float
    ) -> bytes:
        info = SenderInfo(ntp_time(now), timestamp, self._media_packets, self._payload_bytes)
        # The receiver's deadline rests on these reports, so the first few come sooner.
        early, self._count = _SHORTEST * (1 + self._count), self._count + 1
        steady = min(max(_REPORT_BYTES / (_RATE_SHARE * rate), _SHORTEST), _LONGEST)
        self.due, self._tail_due = now + min(early, steady), math.inf
        return bytes(Compound(self._ssrc, info, status=status, bye=bye))
