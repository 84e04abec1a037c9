"""When the receiver speaks RTCP, and the arrival figures in what it says."""

import math
from itertools import repeat

from ...common.rtp.arrival_report import ArrivalReport
from ...common.rtp.packet import Flow
from ...common.rtp.reports import short_ntp_time
from ...common.rtp.rtcp import Compound
from .arrivals import Arrivals

_SHORTEST_GAP, _LONGEST_GAP = 0.012, 0.06  # seconds between reports
_URGENT_GAP = 0.003
_THIRD_PARTY_GAP = 0.5  # for a sender that reads only receiver reports
_RATE_SHARE = 0.15  # of the bytes received, unless a loss is to be reported
_SMALLEST_ROOM, _LARGEST_ROOM = 256, 1200  # for a report: no more than the sender's own packets
_FIXED_BYTES = 150
_ROOM_SHARES = {Flow.MEDIA: 0.45, Flow.PARITY: 0.2, Flow.RESEND: 0.1}
_SIDE_SHARE = 0.2  # for sound, and for data, out of the others' room once they flow
_BLOCK_BYTES = 10
_NACK_SHARE = 0.25
_LONGEST_DELAY = 2**16 - 1  # seconds since a sender report that its field can hold


class Feedback:
    def __init__(self, media_ssrc: int) -> None:
        self.arrivals = {flow: Arrivals(flow.ssrc(media_ssrc)) for flow in Flow}
        self.received_bytes = 0
        self._sent_at = -math.inf
        self._urgent = False
        self._bytes_since = 0
        self._report_bytes = 0
        self.room = _SMALLEST_ROOM
        self._sender_report: tuple[int, float] | None = None

    def note_datagram(self, size: int, urgent: bool) -> None:
        self.received_bytes += size
        self.room = max(self.room, min(size, _LARGEST_ROOM))
        self._bytes_since += size
        self._urgent |= urgent

    def note_sender_report(self, ntp_timestamp: int, now: float) -> None:
        self._sender_report = ntp_timestamp >> 16 & 0xFFFFFFFF, now

    def due(self, detailed: bool) -> float:
        """Reports only ever answer packets."""
        if not self._bytes_since:
            return math.inf
        if not detailed:
            return self._sent_at + _THIRD_PARTY_GAP
        if self._urgent:
            return self._sent_at + _URGENT_GAP
        affordable = _RATE_SHARE * self._bytes_since >= self._report_bytes
        return self._sent_at + (_SHORTEST_GAP if affordable else _LONGEST_GAP)

    def write(self, compound: Compound, detailed: bool, now: float) -> bytes:
        """Adds the arrival figures to what the caller has to say."""
        stamp, heard_at = self._sender_report or (0, now)
        if now - heard_at >= _LONGEST_DELAY:
            stamp, heard_at = 0, now
        if self.arrivals[Flow.MEDIA].highest is not None:
            report = self.arrivals[Flow.MEDIA].report(stamp, int((now - heard_at) * 2**16))
            compound.reports = [report]
        if detailed:
            sides = [flow for flow in Flow if flow.is_side and self.arrivals[flow].expected]
            room = (self.room - _FIXED_BYTES - _BLOCK_BYTES * len(sides)) / (
                1 + _SIDE_SHARE * len(sides)
            )
            compound.missing = _first_nack_items(compound.missing, int(_NACK_SHARE * room / 4))
            counts = (int(_ROOM_SHARES.get(flow, _SIDE_SHARE) * room / 2) for flow in self.arrivals)
            blocks = map(Arrivals.block, self.arrivals.values(), counts, repeat(now))
            compound.arrivals = ArrivalReport([*filter(None, blocks)], short_ntp_time(now))
        datagram = bytes(compound)
        self._sent_at, self._urgent = now, False
        self._bytes_since, self._report_bytes = 0, len(datagram)
        return datagram


def _first_nack_items(missing: list[int], items: int) -> list[int]:
    """One item of four bytes names a packet, and any of the 16 after it."""
    first = -math.inf
    for at, sequence in enumerate(missing):
        if sequence > first + 16:
            if not items:
                return missing[:at]
            first, items = sequence, items - 1
    return missing
