"""A bulk TCP flow under Cubic's window law (RFC 9438), as cross traffic on the virtual clock."""

from collections import deque

from ..netem.model import Lane
from .clock import VirtualClock

_SEGMENT = bytes(1472)
_C, _BETA = 0.4, 0.7


class CubicFlow:
    """Acknowledgements are never lost, and a lost segment's place goes to new data."""

    def __init__(self, clock: VirtualClock, lane: Lane, until: float) -> None:
        self.delivered_bytes = 0
        self._clock = clock
        self._lane = lane
        self._until = until
        self._window = 10.0
        self._reno_window = self._peak = 0.0
        self._reduced_at: float | None = None
        self._in_flight: deque[float] = deque()
        clock.at(clock.now, self._fill)

    def _fill(self) -> None:
        now, delay = self._clock.now, self._lane.settings.delay
        while len(self._in_flight) < int(self._window) and now < self._until:
            arrivals = self._lane.carry(_SEGMENT, now)
            self._in_flight.append(now)
            # A loss shows once the segments behind it have come through the full queue.
            heard = arrivals[0][0] if arrivals else now + self._lane.settings.queue + delay
            self._clock.at(heard + delay, self._acknowledged if arrivals else self._lost)

    def _acknowledged(self) -> None:
        self._in_flight.popleft()
        self.delivered_bytes += len(_SEGMENT) + 28
        if self._reduced_at is None:
            self._window += 1
        else:
            turning = (self._peak * (1 - _BETA) / _C) ** (1 / 3)
            cubic = _C * (self._clock.now - self._reduced_at - turning) ** 3 + self._peak
            self._reno_window += 3 * (1 - _BETA) / (1 + _BETA) / self._window
            target = min(max(cubic, self._window), 1.5 * self._window)
            self._window = max(
                self._window + (target - self._window) / self._window, self._reno_window
            )
        self._fill()

    def _lost(self) -> None:
        sent_at = self._in_flight.popleft()
        if self._reduced_at is None or sent_at > self._reduced_at:
            self._peak, self._reduced_at = self._window, self._clock.now
            self._window = self._reno_window = max(2.0, _BETA * self._window)
        self._fill()
