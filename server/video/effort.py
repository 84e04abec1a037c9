"""Lowers the encoder's effort when coding takes too long, and raises it again when it can."""

import math

from ...codec.encoder import DEFAULT_EFFORT

_SHARE_OF_TIME_LEFT = 0.35  # that coding may take, if that is less than a frame time
_TOO_BUSY = 0.7  # of the time that coding may take
_IDLE_ENOUGH = 0.3
_FRAMES_BETWEEN_CHANGES = 15


class Effort:
    """At the lowest level the capture drops the frames that there is still no time for."""

    def __init__(self, frame_interval: float) -> None:
        self.level = DEFAULT_EFFORT
        self.time_left = math.inf  # seconds that a coded frame has for crossing and repair
        self._interval = frame_interval
        self._load = 0.0
        self._frames = 0

    def note_frame(self, seconds: float) -> None:
        self._frames += 1
        allowed = min(self._interval, _SHARE_OF_TIME_LEFT * (self.time_left + seconds))
        self._load += (seconds / allowed - self._load) / min(self._frames, 8)
        if self._frames < _FRAMES_BETWEEN_CHANGES:
            return
        step = -1 if self._load > _TOO_BUSY else 1 if self._load < _IDLE_ENOUGH else 0
        if step and 0 <= self.level + step <= DEFAULT_EFFORT:
            self.level, self._frames = self.level + step, 0
