"""The rate that sound and data take, which frames must leave free."""

import math

_MEMORY = 0.25  # seconds
_LEAST_SHARE = 0.1


class SideLoad:
    def __init__(self) -> None:
        self._rate = 0.0
        self._added_at = -math.inf

    def add(self, size: int, now: float) -> None:
        self._rate, self._added_at = self.rate(now) + size / _MEMORY, now

    def rate(self, now: float) -> float:
        return self._rate * math.exp(min(0.0, self._added_at - now) / _MEMORY)

    def share_left(self, link_rate: float, now: float) -> float:
        return max(_LEAST_SHARE, 1 - self.rate(now) / link_rate)
