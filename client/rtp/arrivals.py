"""When each packet of one RTP stream arrived, for RFC 8888 and RFC 3550 reports."""

from collections import deque

from ...common.rtp.arrival_report import TICKS_PER_SECOND, ArrivalBlock
from ...common.rtp.packet import CLOCK_RATE
from ...common.rtp.reports import MOST_PACKETS_LOST, ReportBlock
from ...common.serial import unwrap

_OVERLAP = 8  # reports that cover each packet, since the way back loses packets too
_REMEMBERED = 1024
_OUTAGE = 1.0  # seconds


class Arrivals:
    def __init__(self, ssrc: int) -> None:
        self.ssrc = ssrc
        self.highest: int | None = None
        self._first = 0
        self._times: dict[int, float] = {}
        self._reported_through: deque[int] = deque(maxlen=_OVERLAP)
        self._received = self._received_before = self._expected_before = 0
        self._jitter = self._added_at = 0.0
        self._transit: float | None = None

    def unwrapped(self, sequence: int) -> int:
        return sequence if self.highest is None else unwrap(sequence, self.highest, 16)

    def has_lost_count(self, sequence: int, now: float) -> bool:
        """A long outage may take the numbers so far round that new packets look old."""
        far_behind = self.unwrapped(sequence) <= (self.highest or 0) - _REMEMBERED
        return far_behind and now > self._added_at + _OUTAGE

    def add(self, sequence: int, timestamp: int, now: float) -> bool:
        """False for a duplicate."""
        if self.highest is None:
            self.highest = self._first = sequence
            self._reported_through.append(sequence - 1)
        if sequence in self._times or sequence <= self.highest - _REMEMBERED:
            return False
        self.highest = max(self.highest, sequence)
        self._times[sequence] = self._added_at = now
        if len(self._times) > _REMEMBERED:
            del self._times[next(iter(self._times))]
        self._received += 1
        transit = now * CLOCK_RATE - timestamp
        self._jitter += (abs(transit - (self._transit or transit)) - self._jitter) / 16
        self._transit = transit
        return True

    def among(self, sequences: range) -> set[int]:
        """Those that are remembered to have arrived."""
        return {at for at in sequences[-_REMEMBERED:] if self.unwrapped(at % 2**16) in self._times}

    def block(self, most: int, now: float) -> ArrivalBlock | None:
        """At most `most` packets, the newest among them; None if there is nothing recent."""
        if self.highest is None:
            return None
        begin = max(self._reported_through[0], self.highest - most) + 1
        self._reported_through.append(self.highest)
        times = (self._times.get(sequence) for sequence in range(begin, self.highest + 1))
        ages = [None if at is None else round((now - at) * TICKS_PER_SECOND) for at in times]
        return ArrivalBlock(self.ssrc, begin, ages) if ages else None

    @property
    def expected(self) -> int:
        return 0 if self.highest is None else self.highest - self._first + 1

    @property
    def lost(self) -> int:
        return max(0, self.expected - self._received)

    def report(self, last_sender_report: int, delay_since: int) -> ReportBlock:
        expected = self.expected - self._expected_before
        lost = expected - (self._received - self._received_before)
        self._expected_before, self._received_before = self.expected, self._received
        return ReportBlock(
            ssrc=self.ssrc,
            fraction_lost=min(255, 256 * lost // expected) if lost > 0 else 0,
            packets_lost=min(self.lost, MOST_PACKETS_LOST),
            highest_sequence=(self.highest or 0) % 2**32,
            jitter=min(int(self._jitter), 2**32 - 1),
            lsr=last_sender_report,
            dlsr=delay_since,
        )
