"""What arrival times say about the path's delay: its round trip, its jitter and its queue."""

import math
from collections import deque

from ...common.recent_minimum import RecentMinimum
from ...common.rtp.timing import DELAY_MEMORY
from .history import SentPacket
from .jitter import Jitter

_SMOOTHING = 0.1  # RFC 5348's 1 - q
_JITTER_ALLOWED = 1.3
_SHORTEST_QUEUE = 0.006  # seconds; anything less is timing noise
_STALL = 0.04
_MOST_ARRIVALS = 8192


class DelayMeter:
    """Times are seconds. A value not yet measured is None.

    A packet's *queue* is its one-way delay above the *floor*, that of the empty path.
    """

    def __init__(self, frame_interval: float) -> None:
        self.frame_interval = frame_interval
        self.round_trip: float | None = None
        self.packet_size = 1200.0
        self._least_round_trip = RecentMinimum(DELAY_MEMORY)
        self._jitter = Jitter(frame_interval)
        self._queues = RecentMinimum(1.2 * frame_interval)
        self._arrivals: deque[tuple[float, int]] = deque(maxlen=_MOST_ARRIVALS)
        self.forget_clock()

    def forget_clock(self) -> None:
        self._least_transit = RecentMinimum(DELAY_MEMORY)
        self._recent_transit = RecentMinimum(0.2)
        self._floor = math.inf
        self._arrivals.clear()
        self._newest: SentPacket | None = None
        self._stalled_at = -math.inf
        self._empty_at = -math.inf  # when the last packet that met no queue was sent

    @property
    def least_round_trip(self) -> float | None:
        return self._least_round_trip.value

    @property
    def least_transit(self) -> float:
        """One way, with the difference between the two clocks."""
        return self._least_transit.value or 0.0

    @property
    def jitter(self) -> float:
        return self._jitter.seconds

    @property
    def standing_queue(self) -> float:
        """What all packets of the last frame met."""
        return self._queues.value or 0.0

    @property
    def queue_age(self) -> float:
        """For how long every packet has met a queue."""
        return self._newest.sent_at - self._empty_at if self._newest else 0.0

    @property
    def since_stall(self) -> float:
        """Since the delay last leapt from one packet to the next, as when a radio pauses."""
        return self._newest.sent_at - self._stalled_at if self._newest else math.inf

    @property
    def floor_rise(self) -> float:
        """By how much the floor lies above the least delay of the last 20 s."""
        return self._floor - self.least_transit if self._newest else 0.0

    @property
    def link_free_at(self) -> float:
        """When, on our clock, a packet would have met no queue behind the newest that arrived."""
        newest = self._newest
        if newest is None or newest.arrived_at is None:
            return -math.inf
        return newest.arrived_at - self._floor - _JITTER_ALLOWED * self.jitter

    def raise_floor(self) -> None:
        """The queue is not one that we can drain: the route has changed, or others keep it full."""
        if self._newest is not None and (recent := self._recent_transit.value) is not None:
            self._floor, self._empty_at = recent, self._newest.sent_at

    def lower_floor(self) -> None:
        self._floor = self.least_transit

    def add_round_trip(self, sample: float, now: float) -> None:
        self._least_round_trip.add(sample, now)
        smoothed = self.round_trip or sample
        self.round_trip = smoothed + _SMOOTHING * (sample - smoothed)

    def add_arrival(self, packet: SentPacket, speed: float) -> None:
        """Sets the packet's `delay` and `queue`."""
        assert packet.arrived_at is not None
        transit = packet.arrived_at - packet.sent_at
        self._recent_transit.add(transit, packet.sent_at)
        self._floor = max(
            min(self._floor, transit), self._least_transit.add(transit, packet.sent_at)
        )
        # The time that the link takes to carry the packet itself is no queue.
        packet.delay = max(0.0, transit - self.least_transit - packet.size / speed)
        delay = max(0.0, transit - self._floor - packet.size / speed)
        if packet.after_pause:
            self._jitter.add(max(0.0, delay - packet.ahead), packet.sent_at)
        packet.queue = max(0.0, delay - _JITTER_ALLOWED * self.jitter)
        self._queues.add(packet.queue, packet.sent_at)
        if packet.queue < _SHORTEST_QUEUE:
            self._empty_at = packet.sent_at
        if self._newest and packet.delay > self._newest.delay + _STALL:
            self._stalled_at = packet.sent_at
        self._arrivals.append((packet.arrived_at, packet.size))
        self.packet_size += (packet.size - self.packet_size) / 32
        self._newest = packet

    def received_rate(self, seconds: float) -> float:
        """RFC 5348's X_recv: the bytes of the last `seconds`, lost ones left out."""
        total = 0
        for arrived_at, size in reversed(self._arrivals):
            if arrived_at <= self._arrivals[-1][0] - seconds:
                break
            total += size
        return total / seconds
