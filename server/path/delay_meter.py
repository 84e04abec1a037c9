"""What arrival times say about the path: its round trip, its queue and its speed."""

import math
from collections import deque
from typing import NamedTuple

from ...common.recent_minimum import RecentMinimum
from .history import News, SentPacket
from .jitter import TIMING_NOISE, Jitter, StandingQueue
from .pacer import Spacing

_BASE_MEMORY = 20.0  # seconds; clock drift over this time stays within a few milliseconds
_SMOOTHING = 0.1  # RFC 5348's 1 - q
_MOST_GAPS = 2048


class _Gap(NamedTuple):
    """Two packets that were sent and that arrived one after the other."""

    ended: float
    seconds: float
    size: int
    spacing: Spacing


class DelayMeter:
    """Rates are bytes a second. A value not yet measured is None."""

    def __init__(self, frame_interval: float) -> None:
        self.frame_interval = frame_interval
        self.round_trip: float | None = None
        self.packet_size = 1200.0
        self._least_round_trip = RecentMinimum(_BASE_MEMORY)
        self._least_transit = RecentMinimum(_BASE_MEMORY)
        # A frame's first packet meets only the queue that the frames before it left behind.
        self._standing_queue = StandingQueue(1.2 * frame_interval)
        self._jitter = Jitter(frame_interval)
        self._ahead = RecentMinimum(1.2 * frame_interval)
        self._gaps: deque[_Gap] = deque(maxlen=_MOST_GAPS)
        self._arrivals: deque[tuple[float, int]] = deque(maxlen=4 * _MOST_GAPS)
        self._previous: SentPacket | None = None
        self._last_queue = 0.0
        self.queued_at = -math.inf  # when there was last a standing queue

    @property
    def least_round_trip(self) -> float | None:
        return self._least_round_trip.value

    @property
    def newest_sent_at(self) -> float:
        """When the last packet known to have arrived was sent."""
        return self._previous.sent_at if self._previous else 0.0

    @property
    def standing_queue(self) -> float:
        return self._standing_queue.seconds

    @property
    def jitter(self) -> float:
        return self._jitter.seconds

    @property
    def excess_queue(self) -> float:
        """The standing queue, less what our own large frames and resends account for."""
        return max(0.0, self.standing_queue - (self._ahead.value or 0.0))

    def forget_clock(self) -> None:
        self._least_transit = RecentMinimum(_BASE_MEMORY)
        self._gaps.clear()
        self._arrivals.clear()
        self._previous = None

    def add_round_trip(self, sample: float, now: float) -> None:
        self._least_round_trip.add(sample, now)
        smoothed = self.round_trip or sample
        self.round_trip = smoothed + _SMOOTHING * (sample - smoothed)

    def take(self, news: News, rate: float, now: float) -> None:
        if news.round_trip is not None:
            self.add_round_trip(news.round_trip, now)
        speed = max(rate, self.train_rate(0.3) or 0.0)
        for packet in news.arrived:
            self._add_arrival(packet, speed, now)
        if self.standing_queue > TIMING_NOISE:
            self.queued_at = now
        for packet in news.settled:
            if packet.lost:
                packet.queue = self._last_queue
            self._last_queue = packet.queue

    def received_rate(self, seconds: float) -> float:
        """RFC 5348's X_recv: the bytes of the last `seconds`, lost ones left out."""
        total = 0
        for arrived_at, size in reversed(self._arrivals):
            if arrived_at <= self._arrivals[-1][0] - seconds:
                break
            total += size
        return total / seconds

    def service_rate(self, seconds: float) -> float | None:
        """The pace of arrivals where nothing was lost: under a queue, our share of the link."""
        return self._rate_of(seconds, tuple(Spacing))

    def train_rate(self, seconds: float) -> float | None:
        """The pace at which trains arrive: the link's speed, or the pacer's if that is lower."""
        return self._rate_of(seconds, (Spacing.TRAIN, Spacing.PAIR))

    def pair_rate(self, seconds: float) -> float | None:
        """The link's whole speed: nobody's packet gets between two that leave together."""
        return self._rate_of(seconds, (Spacing.PAIR,))

    def _rate_of(self, seconds: float, kinds: tuple[Spacing, ...]) -> float | None:
        size, spent, count = 0, 0.0, 0
        for gap in reversed(self._gaps):
            age = self._gaps[-1].ended - gap.ended
            if age > seconds and (count >= 4 or age > seconds + 1):
                break
            if gap.spacing in kinds:
                size, spent, count = size + gap.size, spent + gap.seconds, count + 1
        return size / max(spent, 1e-3) if count >= 2 else None

    def _add_arrival(self, packet: SentPacket, speed: float, now: float) -> None:
        assert packet.arrived_at is not None
        transit = packet.arrived_at - packet.sent_at
        base = self._least_transit.add(transit, now)
        # The time that the link takes to carry the packet itself is no queue.
        packet.queue = max(0.0, transit - base - packet.size / speed)
        if packet.spacing is Spacing.PAUSE:
            self._jitter.add(max(0.0, packet.queue - packet.ahead), packet.sent_at)
        self._standing_queue.add(packet.queue, packet.sent_at, self.jitter)
        self._ahead.add(packet.ahead, packet.sent_at)
        self._arrivals.append((packet.arrived_at, packet.size))
        self.packet_size += (packet.size - self.packet_size) / 32
        before, self._previous = self._previous, packet
        if before is not None and before.arrived_at and before.number + 1 == packet.number:
            seconds = packet.arrived_at - before.arrived_at
            # A token bucket lets a pair through at once unless there is a queue.
            paired = packet.spacing is Spacing.PAIR
            spacing = Spacing.TRAIN if paired and not before.queue else packet.spacing
            self._gaps.append(_Gap(packet.arrived_at, seconds, packet.size, spacing))
