"""The least value of the recent past."""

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
