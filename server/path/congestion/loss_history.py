"""The loss event rate (RFC 5348, section 5)."""

from collections import deque
from collections.abc import Callable

_WEIGHTS = (1.0, 1.0, 1.0, 1.0, 0.8, 0.6, 0.4, 0.2)


class LossHistory:
    def __init__(self) -> None:
        self.last_event_at: float | None = None
        self._open = 0.0
        self._closed: deque[float] = deque(maxlen=len(_WEIGHTS))  # the newest first

    def add_arrival(self, packets: float = 1.0) -> None:
        self._open += packets

    def add_loss(
        self, sent_at: float, round_trip: float, first_interval: Callable[[], float]
    ) -> bool:
        """Whether it starts a loss event. The first event takes its interval from the caller."""
        if self.last_event_at is not None and sent_at <= self.last_event_at + round_trip:
            self._open += 1
            return False
        self._closed.appendleft(self._open if self._closed else first_interval())
        self._open, self.last_event_at = 1.0, sent_at
        return True

    @property
    def event_rate(self) -> float:
        if not self._closed:
            return 0.0
        weights = _WEIGHTS[: len(self._closed)]
        with_open = sum(map(float.__mul__, weights, [self._open, *self._closed]))
        closed_only = sum(map(float.__mul__, weights, self._closed))
        return sum(weights) / max(with_open, closed_only)
