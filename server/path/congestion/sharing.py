"""What to do about a queue that stands: drain it, or find that it is not ours."""

import math
from collections import deque
from statistics import median

from ....common.recent_minimum import RecentMinimum
from ..delay_meter import DelayMeter
from ..history import SentPacket
from ..speed_meter import SpeedMeter
from .other_flows import GreedyFlows, PoliteFlows

_STANDING = 0.1  # seconds for which every packet has met a queue
_DRAIN_SECONDS, _DEEPEST_DRAIN = 0.5, 0.5
_NOT_OURS = 0.4  # seconds beyond the round trip for which draining has had no effect
_SHRINKING, _SHRINKING_SECONDS = 0.02, 0.2
_ROOM_IN_TRAINS, _RATE_SECONDS = 1.25, 0.3
_AFTER_STALL, _LONG_AFTER_STALL = 0.4, 2.0  # seconds for which delay is put down to it
_SLOWED, _REPORTS = 0.93, 100  # a share of the usual speed of trains, over so many reports
_AMPLE_ROOM = 1.8  # in trains: more than a link that has slowed leaves
_EVEN_SHARE, _LIMITED_SHARE = 0.45, 0.8  # of the speed of trains; the second under a limit


class Sharing:
    def __init__(self, speed: SpeedMeter, delay: DelayMeter) -> None:
        self._speed = speed
        self._delay = delay
        self._greedy, self._polite = GreedyFlows(), PoliteFlows()
        self._limit = math.inf
        self._was_standing = False
        self._train_speeds: deque[float] = deque(maxlen=_REPORTS)
        self._negated_longest = RecentMinimum(_SHRINKING_SECONDS)

    @property
    def is_contested(self) -> bool:
        """Others keep the queue full, so delay says nothing about our rate."""
        return self._greedy.share is not None

    def our_part(self, rate: float) -> float:
        """`rate` is what we would send if the link were ours, and its queue empty."""
        if self._greedy.share is not None:
            return self._greedy.share * self._speed.in_trains
        drain = 1 - max(0.0, self._delay.queue_age - _STANDING) / _DRAIN_SECONDS
        if self._delay.since_stall > _LONG_AFTER_STALL:
            # To frames that always leave just after another flow's, the link seems slower.
            share = _EVEN_SHARE if self._limit == math.inf else _LIMITED_SHARE
            rate = max(rate, share * self._speed.in_trains)
        return min(rate, self._limit) * max(drain, _DEEPEST_DRAIN)

    def on_feedback(self, settled: list[SentPacket], now: float) -> None:
        delay = self._delay
        longest = -self._negated_longest.add(-delay.standing_queue, now)
        standing, received = delay.queue_age > _STANDING, delay.received_rate(_RATE_SECONDS)
        self._train_speeds.append(self._speed.in_trains)
        # A queue of our own leaves the link no idle time, so trains are no faster than the rest.
        if standing and self._speed.in_trains > _ROOM_IN_TRAINS * received:
            if not self._was_standing and not self._is_the_links_doing(received):
                self._polite.note_queue(received, now)
            lasting = delay.queue_age > _NOT_OURS + (delay.least_round_trip or 0.0)
            if lasting and delay.standing_queue >= longest - _SHRINKING:
                delay.raise_floor()
                self._greedy.note_lasting_queue(now)
        self._was_standing, self._limit = standing, self._polite.limit(now)
        self._greedy.take(settled, now)

    def _is_the_links_doing(self, received: float) -> bool:
        """A radio's queue comes with a stall or with slower trains. Another flow's does not."""
        trains = self._speed.in_trains
        slowed = trains < min(_SLOWED * median(self._train_speeds), _AMPLE_ROOM * received)
        return slowed or self._delay.since_stall <= _AFTER_STALL
