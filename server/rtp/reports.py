"""When the sender speaks RTCP, and what it says."""

import math

from aiortc.rtp import RtcpSenderInfo

from ...common.rtp.rtcp import Compound, ntp_time
from ...common.rtp.status import SenderStatus
from .packetiser import Outbox

_REPORT_BYTES = 110
_RATE_SHARE = 0.004
_SHORTEST, _LONGEST = 0.1, 1.0  # seconds between reports
_TAIL_WAIT = 0.04  # longer than a frame at usual rates, whose first packet shows a lost tail
_LONGEST_QUIET = 0.25  # a receiver lets another sender take the place of a silent one


class Reports:
    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self.due = -math.inf
        self._tail_due = self._quiet_due = math.inf
        self._count = 0

    @property
    def next_deadline(self) -> float:
        return min(self.due, self._tail_due, self._quiet_due)

    def frame_is_next(self, at_once: bool, now: float) -> None:
        """Just before a frame the queue is shortest, so a report there shows the true delay."""
        if at_once or self.due < now + _TAIL_WAIT:
            self.due = now

    def note_traffic(self, now: float) -> None:
        self._quiet_due = now + _LONGEST_QUIET

    def await_answer(self, round_trip: float, now: float) -> None:
        """A receiver cannot see that the last packet sent is lost, unless a report names it."""
        self._tail_due = now + round_trip + _TAIL_WAIT

    def is_due(self, now: float) -> bool:
        if now >= self._tail_due and self._outbox.history.unanswered_since() is None:
            self._tail_due = math.inf
        return now >= self.next_deadline

    def write(
        self, status: SenderStatus, timestamp: int, rate: float, bye: bool, now: float
    ) -> bytes:
        counters = self._outbox.counters
        info = RtcpSenderInfo(
            ntp_time(now),
            timestamp % 2**32,
            counters.media_packets % 2**32,
            counters.media_payload_bytes % 2**32,
        )
        datagram = bytes(Compound(self._outbox.ssrc, info, status=status, bye=bye))
        self._outbox.count_report(datagram)
        # The receiver's deadline rests on these reports, so the first few come sooner.
        early, self._count = _SHORTEST * (1 + self._count), self._count + 1
        steady = min(max(_REPORT_BYTES / (_RATE_SHARE * rate), _SHORTEST), _LONGEST)
        self.due, self._tail_due = now + min(early, steady), math.inf
        return datagram
