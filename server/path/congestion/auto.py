"""The default: follow the link's speed with an empty queue, but keep TFRC's share of a full one."""

import math
from dataclasses import dataclass

from ...settings import LOWEST_BITRATE
from ..delay_meter import DelayMeter
from ..history import SentPacket
from .base import RateLimits
from .contention import TRICKLE, Contention
from .no_feedback import NoFeedbackTimer

_QUEUE_ALLOWED = 0.008  # seconds, on top of what has turned out to be jitter
_LINK_SHARE = 0.98
_DRAIN_SECONDS = 0.2
_FURTHER_CUT = 0.3  # of the rate, for each second that a queue lasts
_AFTER_OVERFLOW = 0.85
_CLIMB_SECONDS = 0.2  # to close most of the distance to the link's speed
_CREEP = 0.02  # of the rate, each second, where trains show no room
_CAUTION_SECONDS = 1.0  # after a queue, climbing is slower for this long
_MOST_JITTER = 0.05
_SPAN_PER_JITTER = 20  # trains are averaged for longer where arrival times are noisy
_HEADROOM_STEP, _MOST_HEADROOM = 0.08, 0.35  # a queue of 10 ms adds 1 %
_MEMORY = 4.0  # seconds, of jitter and of headroom


@dataclass
class _Queue:
    """One spell of queueing."""

    seen_at: float
    rate_before: float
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
        self._headroom = 0.0  # share of the link's speed left free, where queues keep coming back
        self._rate_before_silence: float | None = None

    @property
    def rate(self) -> float:
        return self._rate

    def on_feedback(self, settled: list[SentPacket], delay: DelayMeter, now: float) -> None:
        elapsed, self._updated_at = min(now - (self._updated_at or now), 0.1), now
        if self._rate_before_silence is not None:
            self._rate = max(self._rate, self._rate_before_silence / 2)
            self._rate_before_silence = None
        self._jitter *= 1 - elapsed / _MEMORY
        self._headroom *= 1 - elapsed / _MEMORY
        overflowed = self._contention.take(settled, delay, self._rate, now)
        if delay.queued_at == now:
            self._contention.note_queue(delay, elapsed, now)
        if delay.excess_queue > _QUEUE_ALLOWED + self._jitter:
            rate = self._draining(delay, now)
        else:
            self._end_queue(delay, now)
            rate = self._climbing(delay, elapsed, now)
            if overflowed:  # a queue too short to show as delay
                self._drained_at, rate = now, _AFTER_OVERFLOW * rate
        pressed = self._queue is not None or now < self._drained_at + _CAUTION_SECONDS
        if pressed or self._contention.is_shared(now):
            reach = self._rate * (1 + elapsed / (2 * _CLIMB_SECONDS))
            rate = max(rate, min(self._contention.fair_share(delay), reach))
        self._set(min(rate, self._contention.ceiling(now)))

    def on_silence(self, since: float, delay: DelayMeter, now: float) -> None:
        # A receiver that has never answered may be one that never will.
        if self._updated_at is not None and self._timer.expired(since, delay, self._rate, now):
            self._rate_before_silence = self._rate_before_silence or self._rate
            self._set(self._rate / 2)

    def _draining(self, delay: DelayMeter, now: float) -> float:
        queue = self._queue = self._queue or _Queue(now, self._rate)
        queue.longest = max(queue.longest, delay.excess_queue)
        served = delay.service_rate(max(0.08, 2 * delay.frame_interval)) or self._rate
        drain_time = _DRAIN_SECONDS + (delay.least_round_trip or 0.0)
        outlasted = max(0.0, delay.newest_sent_at - queue.seen_at)
        cut = delay.excess_queue / drain_time + _FURTHER_CUT * outlasted
        return min(queue.rate_before, served * max(0.5, _LINK_SHARE - cut))

    def _end_queue(self, delay: DelayMeter, now: float) -> None:
        """A queue that was gone before the lower rate could act was jitter, and is undone."""
        queue, self._queue = self._queue, None
        if queue is None:
            return
        if delay.newest_sent_at < queue.seen_at + delay.frame_interval:
            self._rate = max(self._rate, queue.rate_before)
            self._jitter = max(self._jitter, min(queue.longest - _QUEUE_ALLOWED, _MOST_JITTER))
        else:
            step = min(queue.longest, _HEADROOM_STEP)
            self._drained_at, self._headroom = now, min(self._headroom + step, _MOST_HEADROOM)

    def _climbing(self, delay: DelayMeter, elapsed: float, now: float) -> float:
        jitter = max(self._jitter, delay.jitter)
        span = max(0.15, 3 * delay.frame_interval) + _SPAN_PER_JITTER * jitter
        speed = (delay.train_rate(span) or max(self._rate, TRICKLE)) * (1 - self._headroom)
        room = min(max(0.0, _LINK_SHARE * speed - self._rate), self._rate)
        boldness = min(1.0, (now - self._drained_at) / _CAUTION_SECONDS)
        creep = _CREEP * self._rate if self._rate <= speed else 0.0
        return self._rate + elapsed * (boldness * room / _CLIMB_SECONDS + creep)

    def _set(self, rate: float) -> None:
        self._rate = min(max(rate, LOWEST_BITRATE / 8), self.highest)
