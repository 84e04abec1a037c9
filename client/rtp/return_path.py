"""When the receiver next reports on one path."""

import math

from ...common.rtp.status import PathCondition
from ...common.rtp.timing import REPORT_GAP
from .arrivals import Arrivals

_LONGEST_GAP = 0.06  # seconds between reports
_URGENT_GAP = 0.003
_THIRD_PARTY_GAP = 0.5  # for a sender that reads only receiver reports
_RATE_SHARE = 0.15  # of the bytes received, unless a loss is to be reported
_LONGEST_DELAY = 2**16 - 1  # seconds since a sender report that its field can hold


class ReturnPath:
    def __init__(self, arrivals: Arrivals | None = None) -> None:
        """A bonded sender's path has `arrivals` of its own."""
        self.arrivals = arrivals
        self.trusted_at = -math.inf  # when the sender last used it for more than a spare packet
        self.condition, self.heard_at, self.received_bytes = PathCondition(), -math.inf, 0
        self._sent_at = -math.inf
        self.has_new_packets = self._urgent = False
        self._bytes_since = self._report_bytes = 0
        self._sender_report: tuple[int, float] | None = None

    def note_datagram(self, size: int, urgent: bool) -> None:
        self.received_bytes += size
        self._bytes_since += size
        self._urgent |= urgent

    def note_packet(self, urgent: bool) -> None:
        """With a tag. It is reported even where the stream has no use for it."""
        self.has_new_packets = True
        self._urgent |= urgent

    def note_sender_report(self, ntp_timestamp: int, now: float) -> None:
        self._sender_report, self.heard_at = (ntp_timestamp >> 16 & 0xFFFFFFFF, now), now

    def echo(self, now: float) -> tuple[int, int]:
        """RFC 3550's LSR and DLSR."""
        stamp, heard_at = self._sender_report or (0, now)
        return (stamp, int((now - heard_at) * 2**16)) if now - heard_at < _LONGEST_DELAY else (0, 0)

    def due(self, detailed: bool) -> float:
        """Reports only ever answer packets."""
        if not (self._bytes_since or self.has_new_packets):
            return math.inf
        if not detailed:
            return self._sent_at + _THIRD_PARTY_GAP
        if self._urgent:
            return self._sent_at + _URGENT_GAP
        # A bonded sender takes a path's silence for a stall.
        affordable = self.arrivals or _RATE_SHARE * self._bytes_since >= self._report_bytes
        return self._sent_at + (REPORT_GAP if affordable else _LONGEST_GAP)

    def note_report(self, size: int, now: float) -> None:
        self._sent_at, self._urgent, self.has_new_packets = now, False, False
        self._bytes_since, self._report_bytes = 0, size
