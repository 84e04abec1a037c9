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
_SPAN_PER_JITTER = 20  # trains are averaged for longer where arrival times are noisy
_HEADROOM_STEP, _MOST_HEADROOM = 0.08, 0.35  # a queue of 10 ms adds 1 %
_MEMORY = 4.0  # seconds, of jitter and of headroom
_DRAIN_SECONDS = 0.2
_FURTHER_CUT = 0.6  # of the rate, for each second that a queue lasts
_STUBBORN_SECONDS = 0.4
_CONTENDED_SHARE = 0.8  # of the trains' rate, which beside one greedy flow is half of the link
_CONTENDED_SPAN = 0.5  # seconds
_LINK_SHARE = 0.98
_CLIMB_SECONDS = 0.2  # to close most of the distance to the link's speed
_CREEP = 0.02  # of the rate, each second, where trains show no room
_SHARED_SECONDS = 2.0
_SHARED_CLIMB = 40_000  # bytes a second, each second
_CAUTION_SECONDS = 1.0  # after a queue, climbing is slower for this long


@dataclass
class _Queue:
    """One spell of queueing."""

    seen_at: float
    rate_before: float
    share: float  # of the link, as far as it is known
    longest: float = 0.0
    shared: bool = False  # others' packets are in it too

    def outlasted(self, path: PathMeter) -> float:
        """For how long packets sent at the lower rate have met it."""
        return max(0.0, path.newest_sent_at - self.seen_at)

    def is_stubborn(self, path: PathMeter) -> bool:
        """It has had time to answer to a much lower rate, and has not."""
        return self.outlasted(path) > _STUBBORN_SECONDS and path.excess_queue > self.longest / 2


class AutoRate:
    def __init__(self, limits: RateLimits) -> None:
        self.highest = limits.highest
        self._rate = limits.start
        self._contention = Contention()
        self._timer = NoFeedbackTimer()
        self._updated_at: float | None = None
        self._queue: _Queue | None = None
        self._drained_at = self._shared_at = -math.inf
        self._jitter = 0.0
        self._headroom = 0.0  # share of the link's speed left free, where queues keep coming back
        self._rate_before_silence: float | None = None

    @property
    def rate(self) -> float:
        return self._rate

    def on_feedback(self, settled: list[SentPacket], path: PathMeter, now: float) -> None:
        elapsed, self._updated_at = min(now - (self._updated_at or now), 0.1), now
        if self._rate_before_silence is not None:
            self._rate = max(self._rate, self._rate_before_silence / 2)
            self._rate_before_silence = None
        self._jitter *= 1 - elapsed / _MEMORY
        self._headroom *= 1 - elapsed / _MEMORY
        queued = path.excess_queue > _QUEUE_ALLOWED + self._jitter
        self._contention.take_losses(settled, path, self._rate, now)
        stubborn = self._queue is not None and self._queue.is_stubborn(path)
        suspect = self._contention.queue_is_foreign or stubborn
        self._contention.take_queue(queued and suspect, path, elapsed)
        if self._contention.queue_is_foreign:
            self._queue = None
            rate = self._contending(path, elapsed)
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

    def _contending(self, path: PathMeter, elapsed: float) -> float:
        """Backing off would only leave the link to the others, so this ignores the queue."""
        aim = _CONTENDED_SHARE * (path.train_rate(_CONTENDED_SPAN) or 2 * self._rate)
        return self._rate + (min(aim, 2 * self._rate) - self._rate) * elapsed / _CONTENDED_SPAN

    def _draining(self, path: PathMeter, now: float) -> float:
        span = max(0.08, 2 * path.frame_interval)
        served = path.service_rate(span) or self._rate
        queue = self._queue = self._queue or _Queue(now, self._rate, served)
        queue.longest = max(queue.longest, path.excess_queue)
        # Behind others' packets ours are served as fast as we send, however far we back off.
        queue.shared = path.gaps_are_open(max(0.25, span))
        if not (queue.shared and queue.outlasted(path)):
            queue.share = served
        drain_time = _DRAIN_SECONDS + (path.least_round_trip or 0.0)
        cut = path.excess_queue / drain_time + _FURTHER_CUT * queue.outlasted(path)
        part = max(0.5, _LINK_SHARE - cut)
        return min(queue.rate_before, queue.share * part)

    def _end_queue(self, path: PathMeter, now: float) -> None:
        """A queue that was gone before the lower rate could act was jitter, and is undone."""
        queue, self._queue = self._queue, None
        if queue is None:
            return
        if path.newest_sent_at < queue.seen_at + path.frame_interval:
            self._rate = queue.rate_before
            self._jitter = max(self._jitter, min(queue.longest - _QUEUE_ALLOWED, _MOST_JITTER))
            return
        self._drained_at = now
        if queue.shared:
            self._shared_at = now
        else:
            step = min(queue.longest, _HEADROOM_STEP)
            self._headroom = min(self._headroom + step, _MOST_HEADROOM)

    def _climbing(self, path: PathMeter, elapsed: float, now: float) -> float:
        span = max(0.15, 3 * path.frame_interval) + _SPAN_PER_JITTER * self._jitter
        speed = (path.train_rate(span) or self._rate) * (1 - self._headroom)
        room = min(max(0.0, _LINK_SHARE * speed - self._rate), self._rate)
        boldness = min(1.0, (now - self._drained_at) / _CAUTION_SECONDS)
        if now < self._shared_at + _SHARED_SECONDS:
            # Equal steps up and proportional cuts bring flows to equal shares.
            return self._rate + elapsed * min(_SHARED_CLIMB, self._rate)
        creep = _CREEP * self._rate if self._rate <= speed else 0.0
        return self._rate + elapsed * (boldness * room / _CLIMB_SECONDS + creep)

    def _set(self, rate: float) -> None:
        self._rate = min(max(rate, LOWEST_BITRATE / 8), self.highest)
