"""The rate of a copied stream, and the beat of its key frames."""

import math
from collections import deque

from ...common.nal.access_unit import AccessUnit

_SHORTEST, _LONGEST = 2.0, 12.0  # seconds that the rate is measured over


class StreamMeter:
    def __init__(self) -> None:
        self.rate: float | None = None  # bytes a second, from key frame to key frame if it can be
        self.key_at = -math.inf
        self.key_bytes = 0
        self.group_seconds = math.inf  # between the last two key frames
        self._bytes = 0
        self._marks: deque[tuple[float, int]] = deque()  # times, and the bytes before them

    def add(self, frame: AccessUnit, at: float) -> None:
        marks = self._marks
        if frame.key:
            self.group_seconds, self.key_at, self.key_bytes = at - self.key_at, at, frame.size
        if frame.key or not marks or at > marks[-1][0] + _LONGEST:
            marks.append((at, self._bytes))
            while len(marks) > 1 and at - marks[1][0] >= _SHORTEST:
                marks.popleft()
            if at - marks[0][0] >= _SHORTEST:
                self.rate = (self._bytes - marks[0][1]) / (at - marks[0][0])
        elif len(marks) == 1 and at - marks[0][0] >= _SHORTEST:
            self.rate = self._bytes / (at - marks[0][0])
        self._bytes += frame.size
