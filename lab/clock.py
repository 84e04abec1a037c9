"""A virtual clock: time jumps from one event to the next."""

import heapq
import itertools
import math
from collections.abc import Callable


class VirtualClock:
    def __init__(self) -> None:
        self.now = 0.0
        self._events: list[tuple[float, int, Callable[[], None]]] = []
        self._order = itertools.count()

    def at(self, time: float, action: Callable[[], None]) -> None:
        heapq.heappush(self._events, (max(time, self.now), next(self._order), action))

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        while self._events and not until():
            due, _, action = heapq.heappop(self._events)
            self.now = max(self.now, due)  # an action may have taken time
            action()


class VirtualTimer:
    """One timer that can be moved. Like a real one, it rings no sooner than a moment from now."""

    _RESOLUTION = 1e-4

    def __init__(self, clock: VirtualClock, ring: Callable[[], None]) -> None:
        self._clock = clock
        self._ring = ring
        self._set_for = math.inf

    def set(self, time: float) -> None:
        time = max(time, self._clock.now + self._RESOLUTION)
        if time < self._set_for:
            self._set_for = time
            self._clock.at(time, lambda: self._fire(time))

    def _fire(self, time: float) -> None:
        if time == self._set_for:
            self._set_for = math.inf
            self._ring()
