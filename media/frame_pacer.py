"""Holds frames to their rate."""

import math


class FramePacer:
    """After a late frame the next ones come sooner, until `catch_up` seconds are won back."""

    def __init__(self, interval: float, catch_up: float) -> None:
        self.due = -math.inf  # when the next frame's turn comes
        self._interval = interval
        self._catch_up = catch_up

    def take_turn(self, now: float) -> float:
        """When a frame that is ready now may go."""
        turn = now if self.due == -math.inf else max(self.due, now - self._catch_up)
        self.due = turn + self._interval
        return turn
