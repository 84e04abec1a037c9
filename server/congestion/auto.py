"""The default: follow the link's speed with an empty queue, and TFRC when others fill it."""

from ..history import SentPacket
from ..path import PathMeter
from ..settings import LOWEST_BITRATE
from .base import RateLimits
from .contention import Contention
from .no_feedback import NoFeedbackTimer

_QUEUE_ALLOWED = 0.008  # seconds
_DRAIN_SECONDS = 0.2
_LINK_SHARE = 0.98
_CLIMB_SECONDS = 0.2  # to close most of the distance to the link's speed
_CREEP = 0.03  # of the rate, each second, where trains show no room
_CAUTION_SECONDS = 1.0  # after a queue, climbing is slower for this long


class AutoRate:
    def __init__(self, limits: RateLimits) -> None:
        self._limits = limits
        self._rate = limits.start
        self._contention = Contention()
        self._timer = NoFeedbackTimer()
        self._updated_at: float | None = None
        self._queue_seen_at = float("-inf")
        self._rate_before_queue: float | None = None
        self._rate_before_silence: float | None = None

    @property
    def rate(self) -> float:
        return self._rate

    def on_feedback(self, settled: list[SentPacket], path: PathMeter, now: float) -> None:
        elapsed, self._updated_at = min(now - (self._updated_at or now), 0.1), now
        if self._rate_before_silence is not None:
            self._rate = max(self._rate, self._rate_before_silence / 2)
            self._rate_before_silence = None
        queued = path.excess_queue > _QUEUE_ALLOWED
        self._contention.take_losses(settled, path, self._rate, now)
        self._contention.take_queue(queued, path, elapsed)
        if queued and not self._contention.queue_is_foreign:
            rate = self._drained(path, now)
        else:
            self._rate_before_queue = None
            rate = self._raised(path, elapsed, now)
        self._set(min(rate, self._contention.fair_rate(path, now)))

    def on_silence(self, since: float, path: PathMeter, now: float) -> None:
        # A receiver that has never answered may be one that never will.
        if self._updated_at is not None and self._timer.expired(since, path, self._rate, now):
            self._rate_before_silence = self._rate_before_silence or self._rate
            self._set(self._rate / 2)

    def _drained(self, path: PathMeter, now: float) -> float:
        self._queue_seen_at = now
        self._rate_before_queue = self._rate_before_queue or self._rate
        served = path.service_rate(max(0.08, 2 * path.frame_interval)) or self._rate
        drain_time = _DRAIN_SECONDS + (path.least_round_trip or 0.0)
        share = max(0.5, _LINK_SHARE - path.excess_queue / drain_time)
        return min(self._rate_before_queue, served * share)

    def _raised(self, path: PathMeter, elapsed: float, now: float) -> float:
        if self._contention.queue_is_foreign:
            return self._rate * (1 + elapsed / max(_CLIMB_SECONDS, path.round_trip or 0.0))
        speed = path.train_rate(max(0.15, 3 * path.frame_interval)) or self._rate
        room = max(0.0, _LINK_SHARE * speed - self._rate)
        boldness = min(1.0, (now - self._queue_seen_at) / _CAUTION_SECONDS)
        return self._rate + elapsed * (boldness * room / _CLIMB_SECONDS + _CREEP * self._rate)

    def _set(self, rate: float) -> None:
        self._rate = min(max(rate, LOWEST_BITRATE / 8), self._limits.highest)
