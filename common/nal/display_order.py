"""Times of display for frames that are stamped in the order of decoding."""

from collections import deque
from dataclasses import dataclass

from .access_unit import AccessUnit

_MOST_HELD = 32  # frames behind one whose turn is not yet known
_DEEPEST_UNSTATED = 4


@dataclass
class PlacedFrame:
    frame: AccessUnit
    decoded_at: float
    shown_at: float | None = None


class DisplayOrder:
    """The nth frame to be shown gets the nth time. Frames come out in the order they went in."""

    def __init__(self, depth: int, period: float) -> None:
        """`depth` is how many frames may overtake one; it grows if that proves too few."""
        self._depth, self._period = depth, period
        self._held: deque[PlacedFrame] = deque()
        self._times: deque[float] = deque()  # that no frame has been given yet
        self._recent: deque[float] = deque(maxlen=_MOST_HELD)
        self._newest_shown: int | None = None

    def add(self, frame: AccessUnit, seconds: float) -> list[PlacedFrame]:
        if self._newest_shown is not None and frame.order < self._newest_shown:
            self._depth += self._depth < _DEEPEST_UNSTATED
        self._recent.append(seconds)
        lacking = max(0, self._depth + 1 - len(self._recent))
        decoded_at = self._recent[lacking - self._depth - 1] - lacking * self._period
        self._held.append(PlacedFrame(frame, decoded_at))
        self._times.append(seconds)
        return self._release(self._depth if len(self._held) < _MOST_HELD else 0)

    def flush(self) -> list[PlacedFrame]:
        return self._release(0)

    def _release(self, depth: int) -> list[PlacedFrame]:
        waiting = (placed for placed in self._held if placed.shown_at is None)
        for placed in sorted(waiting, key=lambda placed: placed.frame.order)[: -depth or None]:
            placed.shown_at, self._newest_shown = self._times.popleft(), placed.frame.order
        ready: list[PlacedFrame] = []
        while self._held and self._held[0].shown_at is not None:
            ready.append(self._held.popleft())
        return ready
