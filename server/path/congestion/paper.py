"""TFRC with the three changes of Ma, Zhi and Song (2006), who give no constants."""

from .base import RateLimits
from .tfrc import Tfrc

GROWTH_PER_ROUND_TRIP = 1.1  # alpha
HELD_SHARE = 0.25  # X_min, as a share of the starting rate
HOLD_SECONDS = 3.0


class PaperTfrc(Tfrc):
    def __init__(self, limits: RateLimits) -> None:
        super().__init__(limits)
        self._held_rate = HELD_SHARE * limits.start
        self._below_since: float | None = None
        self._updated_at: float | None = None

    def _before_loss(self, limit: float, round_trip: float) -> float:
        """A fixed step in place of slow start: one packet more each round trip."""
        return max(min(self.rate + self.limits.packet_size / round_trip, limit), self._held_rate)

    def _after_loss(self, equation: float, limit: float, round_trip: float, now: float) -> float:
        round_trips = min(1.0, (now - (self._updated_at or now)) / round_trip)
        self._updated_at = now
        if equation >= self._held_rate:
            self._below_since = None
            return min(equation, limit, self.rate * GROWTH_PER_ROUND_TRIP**round_trips)
        self._below_since = self._below_since or now
        return self._held_rate if now - self._below_since < HOLD_SECONDS else equation
