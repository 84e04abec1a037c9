"""When the receiver speaks RTCP, and the arrival figures in what it says."""

import math

from ..common.arrival_report import ArrivalReport
from ..common.rtcp import Compound, short_ntp_time
from ..common.rtp import Flow
from .arrivals import Arrivals

_SHORTEST_GAP, _LONGEST_GAP = 0.012, 0.06  # seconds between reports
_URGENT_GAP = 0.003
_STOCK_GAP = 0.5  # for a sender that reads only receiver reports
_RATE_SHARE = 0.15  # of the bytes received, unless a loss is to be reported
_MOST_REPORTED = {Flow.MEDIA: 200, Flow.PARITY: 100, Flow.RESEND: 50}


class Feedback:
    def __init__(self, media_ssrc: int) -> None:
        self.arrivals = {flow: Arrivals(flow.ssrc(media_ssrc)) for flow in Flow}
        self.received_bytes = 0
        self._sent_at = -math.inf
        self._urgent = False
        self._bytes_since = 0
        self._report_bytes = 0
        self._sender_report: tuple[int, float] | None = None

    def note_datagram(self, size: int, urgent: bool) -> None:
        self.received_bytes += size
        self._bytes_since += size
        self._urgent |= urgent

    def note_sender_report(self, ntp_timestamp: int, now: float) -> None:
        self._sender_report = ntp_timestamp >> 16 & 0xFFFFFFFF, now

    def due(self, detailed: bool) -> float:
        """Reports only ever answer packets."""
        if not self._bytes_since:
            return math.inf
        if not detailed:
            return self._sent_at + _STOCK_GAP
        if self._urgent:
            return self._sent_at + _URGENT_GAP
        affordable = _RATE_SHARE * self._bytes_since >= self._report_bytes
        return self._sent_at + (_SHORTEST_GAP if affordable else _LONGEST_GAP)

    def write(self, compound: Compound, detailed: bool, now: float) -> bytes:
        """Adds the arrival figures to what the caller has to say."""
        stamp, heard_at = self._sender_report or (0, now)
        if self.arrivals[Flow.MEDIA].highest is not None:
            report = self.arrivals[Flow.MEDIA].report(stamp, int((now - heard_at) * 2**16))
            compound.reports = [report]
        if detailed:
            blocks = (log.block(_MOST_REPORTED[flow], now) for flow, log in self.arrivals.items())
            compound.arrivals = ArrivalReport([*filter(None, blocks)], short_ntp_time(now))
        datagram = bytes(compound)
        self._sent_at, self._urgent = now, False
        self._bytes_since, self._report_bytes = 0, len(datagram)
        return datagram
