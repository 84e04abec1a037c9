"""Sizes each frame to what the link can carry before its deadline; see docs/sender.md."""

import math

from ....common.recent_minimum import RecentMinimum
from ..delay_meter import DelayMeter
from ..history import SentPacket
from ..speed_meter import SpeedMeter
from .sharing import GreedyFlows, PoliteFlows

LINK_SHARE = 0.985
RATE_CAUTION, TIME_CAUTION = 2.0, 2.0  # times the link's variation
TIME_SHARE = 0.85
USUAL_TIME = 0.1  # seconds; with longer to cross, a frame needs less caution
REPAYMENT = 2.5
SMALLEST_SHARE = 0.3
LEAST_ROOM = 0.15  # frame times
EXTRA, MOST_EXTRA = 1500.0, 0.1  # bytes a second, and as a share of the speed
DRAIN_AFTER, DRAIN_SECONDS, DEEPEST_DRAIN = 0.1, 0.5, 0.5
NOT_OURS_AFTER = 0.4
ROOM_IN_TRAINS = 1.4
DRAINING = 0.02


class Window:
    def __init__(self, speed: SpeedMeter, delay: DelayMeter) -> None:
        self._speed = speed
        self._delay = delay
        self._greedy, self._polite = GreedyFlows(), PoliteFlows()
        self._limit = math.inf
        self._last_age = 0.0
        self._negated_longest = RecentMinimum(0.2)
        self.time_left = USUAL_TIME

    @property
    def is_shared(self) -> bool:
        return self._greedy.share is not None

    @property
    def rate(self) -> float:
        """Bytes a second, while nothing waits."""
        speed = self._speed
        if self._greedy.share is not None:
            return self._greedy.share * speed.in_trains
        caution = RATE_CAUTION * speed.variation * (USUAL_TIME / self.time_left) ** 0.4
        drain = 1 - max(0.0, self._delay.queue_age - DRAIN_AFTER) / DRAIN_SECONDS
        rate = LINK_SHARE * math.exp(-caution) * speed.expected
        return min(rate + min(EXTRA, MOST_EXTRA * rate), self._limit) * max(drain, DEEPEST_DRAIN)

    def room(self, wait: float) -> float:
        """The most bytes that can still cross in time, behind a queue of `wait` seconds."""
        trusted = TIME_SHARE * math.exp(-TIME_CAUTION * self._speed.variation) * self.time_left
        return self._speed.expected * (trusted - wait)

    def frame_bytes(self, wait: float, interval: float) -> float:
        """Zero skips the frame."""
        if self.is_shared:
            return self.rate * interval if wait < self.time_left + 0.1 else 0.0
        room = self.room(wait)
        if wait and room < LEAST_ROOM * self._speed.expected * min(interval, self.time_left):
            return 0.0
        share = max(SMALLEST_SHARE, 1 - REPAYMENT * wait / self.time_left)
        return min(share * self.rate * interval, room)

    def on_feedback(self, settled: list[SentPacket], now: float) -> None:
        delay = self._delay
        longest = -self._negated_longest.add(-delay.standing_queue, now)
        stood = delay.queue_age > NOT_OURS_AFTER + (delay.least_round_trip or 0.0)
        draining = delay.standing_queue < longest - DRAINING
        has_room = self._speed.in_trains > ROOM_IN_TRAINS * delay.received_rate(0.3)
        if has_room and self._last_age <= DRAIN_AFTER < delay.queue_age:
            self._polite.note_queue(delay.received_rate(0.3), now)
        self._last_age, self._limit = delay.queue_age, self._polite.limit(now)
        if stood and has_room and not draining:
            delay.raise_floor()
            self._greedy.note_lasting_queue(now)
        self._greedy.take(settled, now)
