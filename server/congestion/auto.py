"""The default: follow the link's speed with an empty queue, and TFRC when others fill it."""

import math
from dataclasses import dataclass

from ..history import SentPacket
from ..path import PathMeter
from ..settings import LOWEST_BITRATE
from .base import RateLimits
from .contention import Contention
from .no_feedback import NoFeedbackTimer

_QUEUE_ALLOWED = 0.008  # seconds, on top of the path's jitter
_MOST_JITTER = 0.05
_JITTER_MEMORY = 5.0
_DRAIN_SECONDS = 0.2
_STUBBORN = 0.6  # of its peak
_LINK_SHARE = 0.98
_CLIMB_SECONDS = 0.2  # to close most of the distance to the link's speed
_CREEP = 0.02  # of the rate, each second, where trains show no room
_CAUTION_SECONDS = 1.0  # after a queue, climbing is slower for this long


@dataclass
class _Queue:
    """One spell of queueing."""

    seen_at: float
    rate_before: float
    share: float  # of the link, as far as it is known
    longest: float = 0.0


class AutoRate:
    def __init__(self, limits: RateLimits) -> None:
        self.highest = limits.highest
        self._rate = limits.start
        self._contention = Contention()
        self._timer = NoFeedbackTimer()
        self._updated_at: float | None = None
        self._queue: _Queue | None = None
        self._drained_at = -math.inf
        self._jitter = 0.0
        self._rate_before_silence: float | None = None

    @property
    def rate(self) -> float:
        return self._rate

    def on_feedback(self, settled: list[SentPacket], path: PathMeter, now: float) -> None:
        elapsed, self._updated_at = min(now - (self._updated_at or now), 0.1), now
        if self._rate_before_silence is not None:
            self._rate = max(self._rate, self._rate_before_silence / 2)
            self._rate_before_silence = None
        self._jitter *= 1 - elapsed / _JITTER_MEMORY
        queued = path.excess_queue > _QUEUE_ALLOWED + self._jitter
        self._contention.take_losses(settled, path, self._rate, now)
        suspect = self._contention.queue_is_foreign or self._queue_is_stubborn(path)
        self._contention.take_queue(queued and suspect, path, elapsed)
        if self._contention.queue_is_foreign:
            self._queue = None
            rate = self._rate * (1 + elapsed / max(_CLIMB_SECONDS, path.round_trip or 0.0))
        elif queued:
            rate = self._draining(path, now)
        else:
            self._end_queue(path, now)
            rate = self._climbing(path, elapsed, now)
        self._set(min(rate, self._contention.fair_rate(path, now)))

    def on_silence(self, since: float, path: PathMeter, now: float) -> None:
        # A receiver that has never answered may be one that never will.
        if self._updated_at is not None and self._timer.expired(since, path, self._rate, now):
            self._rate_before_silence = self._rate_before_silence or self._rate
            self._set(self._rate / 2)

    def _queue_is_stubborn(self, path: PathMeter) -> bool:
        """It has had time to answer to the lower rate, and has not."""
        queue = self._queue
        if queue is None or path.newest_sent_at < queue.seen_at + _DRAIN_SECONDS:
            return False
        return path.excess_queue > _STUBBORN * queue.longest

    def _draining(self, path: PathMeter, now: float) -> float:
        span = max(0.08, 2 * path.frame_interval)
        served = path.service_rate(span) or self._rate
        queue = self._queue = self._queue or _Queue(now, self._rate, served)
        queue.longest = max(queue.longest, path.excess_queue)
        # Behind others' packets ours are served as fast as we send, however far we back off.
        if path.newest_sent_at < queue.seen_at or not path.gaps_are_open(span):
            queue.share = served
        drain_time = _DRAIN_SECONDS + (path.least_round_trip or 0.0)
        part = max(0.5, _LINK_SHARE - path.excess_queue / drain_time)
        return min(queue.rate_before, queue.share * part)

    def _end_queue(self, path: PathMeter, now: float) -> None:
        """A queue that was gone before the lower rate could act was jitter, and is undone."""
        queue, self._queue = self._queue, None
        if queue is None:
            return
        if path.newest_sent_at < queue.seen_at + path.frame_interval:
            self._rate = queue.rate_before
            self._jitter = max(self._jitter, min(queue.longest - _QUEUE_ALLOWED, _MOST_JITTER))
        else:
            self._drained_at = now

    def _climbing(self, path: PathMeter, elapsed: float, now: float) -> float:
        speed = path.train_rate(max(0.15, 3 * path.frame_interval)) or self._rate
        room = min(max(0.0, _LINK_SHARE * speed - self._rate), self._rate)
        boldness = min(1.0, (now - self._drained_at) / _CAUTION_SECONDS)
        creep = _CREEP * self._rate if self._rate <= speed else 0.0
        return self._rate + elapsed * (boldness * room / _CLIMB_SECONDS + creep)

    def _set(self, rate: float) -> None:
        self._rate = min(max(rate, LOWEST_BITRATE / 8), self.highest)
