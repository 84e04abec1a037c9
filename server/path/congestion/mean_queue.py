"""The queue that packets meet on average, with nothing put down to jitter."""

import math
from statistics import fmean

from ..history import SentPacket

EMPTY = 0.012  # seconds of queue
_LONG = 0.035  # every flow meets so long a queue, whenever its frames leave
_MEMORY, _LONGEST_STEP = 0.05, 0.25  # seconds


class MeanQueue:
    def __init__(self) -> None:
        self.long_for = 0.0  # seconds since it was last short
        self.stands_for = 0.0  # and since it was last empty
        self._seconds, self._taken_at = 0.0, -math.inf

    def take(self, settled: list[SentPacket], floor_rise: float, now: float) -> None:
        if not settled:
            return
        queue = fmean([packet.delay for packet in settled]) - floor_rise
        elapsed, self._taken_at = min(now - self._taken_at, _LONGEST_STEP), now
        self._seconds += (queue - self._seconds) * -math.expm1(-elapsed / _MEMORY)
        self.long_for = self.long_for + elapsed if self._seconds >= _LONG else 0.0
        self.stands_for = self.stands_for + elapsed if self._seconds >= EMPTY else 0.0
