"""Whether others compete for the link, and the share that TFRC then allows."""

from collections import deque

from ..history import SentPacket
from ..path import PathMeter
from .equation import loss_events_for, tcp_rate
from .loss_history import LossHistory
from .queue_loss import QueueLoss
from .rate_loss import RateLoss

_SEGMENT = 1200  # small packets are our own choice, and must not lower the share (cf. RFC 4828)
_LOSS_MEMORY = 8.0  # seconds
_RECURRING = 1.0  # loss events this far apart are more than one drop in the link's rate
_FOREIGN_SECONDS = 0.4
_FORGIVENESS = 0.25
_CUBIC_GAIN = 2.0  # today's TCP takes more than the equation's Reno; RFC 5348 allows this factor


def _reaction_time(path: PathMeter) -> float:
    """The round trip; but a frame leaves as one burst, so its losses are one event."""
    return max(path.round_trip or 0.0, path.frame_interval)


class Contention:
    def __init__(self) -> None:
        self.queue_is_foreign = False
        self._by_queue = QueueLoss()
        self._by_rate = RateLoss()
        self._losses = LossHistory()
        self._events: deque[float] = deque(maxlen=64)
        self._foreign_seconds = 0.0

    def take_losses(
        self, settled: list[SentPacket], path: PathMeter, rate: float, now: float
    ) -> None:
        """Only loss that comes with a full queue enters the equation."""
        round_trip = _reaction_time(path)

        def first_interval() -> float:
            return 1 / loss_events_for(
                path.received_rate(max(round_trip, 0.1)), _SEGMENT, round_trip
            )

        for packet in settled:
            explained = self._by_queue.explains(packet)
            self._by_rate.take(packet, packet.lost and not explained, rate, now)
            if not explained:
                self._losses.add_arrival(packet.size / _SEGMENT)
            elif self._losses.add_loss(packet.sent_at, round_trip, first_interval):
                self._events.append(now)
        if self._events and now > self._events[-1] + _LOSS_MEMORY and not self.queue_is_foreign:
            self._losses = LossHistory()
            self._events.clear()

    def take_queue(self, queued: bool, path: PathMeter, elapsed: float) -> None:
        foreign = queued and path.gaps_are_open(max(0.25, 4 * path.frame_interval))
        seconds = self._foreign_seconds + elapsed * (1 if foreign else -_FORGIVENESS)
        self._foreign_seconds = min(max(seconds, 0.0), 2 * _FOREIGN_SECONDS)
        if self._foreign_seconds >= _FOREIGN_SECONDS or not self._foreign_seconds:
            self.queue_is_foreign = bool(self._foreign_seconds)

    def fair_rate(self, path: PathMeter, now: float) -> float:
        recurring = bool(self._events) and self._events[-1] - self._events[0] > _RECURRING
        loss_events = self._losses.event_rate if recurring or self.queue_is_foreign else 0.0
        equation = _CUBIC_GAIN * tcp_rate(_SEGMENT, _reaction_time(path), loss_events)
        return min(equation, self._by_rate.limit(now))
