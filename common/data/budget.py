"""How many bytes data may put on the wire, so that a flood of it leaves room for the video."""

import math

from ..side.stream import LinkState

HIGHEST_RATE = 125_000.0  # bytes a second
_SHARE = 1 / 3  # of the sender's rate
_TRICKLE = 1000.0  # into a link that has stopped, where all that is sent piles up
_LOWEST_RETURN, _FIRST_RETURN = 6000.0, 32_000.0
_LONG_QUEUE = 0.04  # seconds
_FALL, _RISE, _STEP_SECONDS = 0.7, 1.08, 0.1
_BURST = 0.1  # seconds of the rate


class Budget:
    """A token bucket. The sender's rate is a share of the link's.

    Nothing else measures the way back, so there the rate falls when a queue builds, which would
    delay the feedback that the video depends on.
    """

    def __init__(self, is_receiver: bool) -> None:
        self.rate = _FIRST_RETURN
        self._is_receiver = is_receiver
        self._tokens = self._least_queue = math.inf
        self._filled_at = self._stepped_at = -math.inf

    @property
    def open_at(self) -> float:
        """When it is out of debt."""
        return self._filled_at - min(0.0, self._tokens) / self.rate

    @property
    def is_open(self) -> bool:
        return self._tokens >= 0

    @property
    def has_spare(self) -> bool:
        return self._tokens >= _BURST * self.rate / 2

    def fill(self, link: LinkState, now: float) -> None:
        tokens = self._tokens + self.rate * (now - self._filled_at)
        if not self._is_receiver:
            share = 0.0 if link.is_silent else _SHARE * link.rate
            self.rate = min(max(share, _TRICKLE), HIGHEST_RATE)
        self._tokens, self._filled_at = min(tokens, _BURST * self.rate), now

    def charge(self, size: int) -> None:
        self._tokens -= size

    def note_queue(self, seconds: float, round_trip: float, now: float) -> None:
        """What the other end says that our packets meet. Only a queue that stands counts."""
        seconds = self._least_queue = min(self._least_queue, seconds)
        if self._is_receiver and now >= self._stepped_at + max(round_trip + seconds, _STEP_SECONDS):
            is_held_back = not self.has_spare or self.rate < _FIRST_RETURN
            step = _FALL if seconds > _LONG_QUEUE else _RISE if is_held_back else 1.0
            self.rate = min(max(step * self.rate, _LOWEST_RETURN), HIGHEST_RATE)
            self._stepped_at, self._least_queue = now, math.inf
