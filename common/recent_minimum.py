"""The least value of the recent past."""

import math
from collections import deque


class RecentMinimum:
    """Values expire only when newer ones come, so the minimum outlasts a silence."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._rising: deque[tuple[float, float]] = deque()

    def add(self, value: float, now: float) -> float:
        """Returns the new minimum."""
        while self._rising and self._rising[-1][1] >= value:
            self._rising.pop()
        self._rising.append((now, value))
        while self._rising[0][0] < now - self.seconds:
            self._rising.popleft()
        return self._rising[0][1]

    @property
    def value(self) -> float | None:
        return self._rising[0][1] if self._rising else None


class LastingMinimum(RecentMinimum):
    """A silence counts as a second at most, so what a link has held through one is no minimum."""

    def __init__(self, seconds: float) -> None:
        super().__init__(seconds)
        self._listened, self._added_at = 0.0, -math.inf

    def add(self, value: float, now: float) -> float:
        self._listened, self._added_at = self._listened + min(now - self._added_at, 1.0), now
        return super().add(value, self._listened)
