"""What to do about a queue that stands: drain it, or find that it is not ours."""

from collections import deque
from statistics import median

from ....common.recent_minimum import RecentMinimum
from ..delay_meter import DelayMeter
from ..history import SentPacket
from ..speed_meter import SpeedMeter
from .mean_queue import MeanQueue
from .other_flows import GreedyFlows, PoliteFlows

_STANDING = 0.1  # seconds for which every packet has met a queue
_DRAIN_SECONDS, _DEEPEST_DRAIN = 0.5, 0.5
_NOT_OURS = 0.4  # seconds beyond the round trip for which draining has had no effect
_SHRINKING, _SHRINKING_SECONDS = 0.02, 0.2
_ROOM_IN_TRAINS, _RATE_SECONDS = 1.25, 0.3
_AFTER_STALL, _LONG_AFTER_STALL = 0.4, 2.0  # seconds for which delay is put down to it
_SLOWED, _REPORTS = 0.93, 100  # a share of the usual speed of trains, over so many reports
_AMPLE_ROOM = 1.8  # in trains: more than a link that has slowed leaves
_BACKING_OFF = 0.25  # seconds that backing off gets to clear a shared queue, before draining
_STARVED, _STARVED_SECONDS = 1 / 12, 1.5  # of the speed of trains; with a queue all the while
_LONG_QUEUED = 1.0  # seconds
_EVEN_SHARE, _QUEUED_SHARE = 0.45, 0.9  # of the speed of trains


class Sharing:
    def __init__(self, speed: SpeedMeter, delay: DelayMeter) -> None:
        self._speed = speed
        self._delay = delay
        self._greedy, self._polite = GreedyFlows(), PoliteFlows()
        self._queue = MeanQueue()
        self._was_standing = False
        self._train_speeds: deque[float] = deque(maxlen=_REPORTS)
        self._negated_longest = RecentMinimum(_SHRINKING_SECONDS)

    @property
    def is_contested(self) -> bool:
        """Others keep the queue full, so delay says nothing about our rate."""
        return self._greedy.share is not None

    @property
    def is_shared(self) -> bool:
        """With flows that back off as we do, so a short queue is not ours to drain."""
        return self._polite.rate is not None

    def our_part(self, rate: float) -> float:
        """`rate` is what we would send if the link were ours, and its queue empty."""
        if self._greedy.share is not None:
            return self._greedy.share * self._speed.in_trains
        if self._delay.since_stall > _LONG_AFTER_STALL:
            # To frames that always leave just after another flow's, the link seems slower.
            rate = max(rate, (1.0 if self.is_shared else _EVEN_SHARE) * self._speed.in_trains)
        if self._polite.rate is not None:
            rate = min(rate, self._polite.rate)
        elif self._queue.long_for > _LONG_QUEUED:
            # On a very slow link a queue passes for jitter, and hides how busy the link is.
            rate = min(rate, _QUEUED_SHARE * self._speed.in_trains)
        drain = 1 - max(0.0, self._queue_age - _STANDING) / _DRAIN_SECONDS
        return rate * max(drain, _DEEPEST_DRAIN)

    def on_feedback(self, settled: list[SentPacket], now: float) -> None:
        delay, polite, queue = self._delay, self._polite, self._queue
        longest = -self._negated_longest.add(-delay.standing_queue, now)
        is_shrinking = delay.standing_queue < longest - _SHRINKING
        received = delay.received_rate(_RATE_SECONDS)
        self._train_speeds.append(self._speed.in_trains)
        queue.take(settled, delay.floor_rise, now)
        standing = self._queue_age > _STANDING
        # A queue of our own leaves the link no idle time, so trains are no faster than the rest.
        if self._speed.in_trains > _ROOM_IN_TRAINS * received:
            is_sign = queue.long_for if self.is_shared else standing and not self._was_standing
            if is_sign and not self._is_the_links_doing(received):
                polite.note_queue(received, now)
            if self._is_not_ours(received, is_shrinking):
                delay.raise_floor()
                self._greedy.note_lasting_queue(now)
        self._was_standing = standing
        polite.steer(queue, received, delay.round_trip or 0.0, now)
        self._greedy.take(settled, delay.least_transit, now)
        if self._greedy.is_overloaded:
            delay.lower_floor()

    @property
    def _queue_age(self) -> float:
        age = self._delay.queue_age
        return min(age, self._queue.long_for - _BACKING_OFF) if self.is_shared else age

    def _is_not_ours(self, received: float, is_shrinking: bool) -> bool:
        """Flows that all back off would have emptied the queue long before one of them starves."""
        delay = self._delay
        lasts = self._queue_age > _NOT_OURS + (delay.least_round_trip or 0.0)
        if self.is_shared and self._queue.stands_for > _STARVED_SECONDS:
            lasts |= received < _STARVED * median(self._train_speeds)
        return lasts and not is_shrinking and delay.since_stall > _AFTER_STALL

    def _is_the_links_doing(self, received: float) -> bool:
        """A radio's queue comes with a stall or with slower trains. Another flow's does not."""
        trains = self._speed.in_trains
        slowed = trains < min(_SLOWED * median(self._train_speeds), _AMPLE_ROOM * received)
        return slowed or self._delay.since_stall <= _AFTER_STALL
