"""Lowers the encoder's effort when it falls behind, and raises it again when it can."""

from ...codec.encoder import DEFAULT_EFFORT

_TOO_BUSY = 0.7  # of a frame time
_IDLE_ENOUGH = 0.3
_FRAMES_BETWEEN_CHANGES = 15


class Effort:
    """At the lowest level the capture drops the frames that there is still no time for."""

    def __init__(self, frame_interval: float) -> None:
        self.level = DEFAULT_EFFORT
        self._interval = frame_interval
        self._load = 0.0
        self._frames = 0

    def note_frame(self, seconds: float) -> None:
        self._frames += 1
        self._load += (seconds / self._interval - self._load) / min(self._frames, 8)
        if self._frames < _FRAMES_BETWEEN_CHANGES:
            return
        step = -1 if self._load > _TOO_BUSY else 1 if self._load < _IDLE_ENOUGH else 0
        if step and 0 <= self.level + step <= DEFAULT_EFFORT:
            self.level, self._frames = self.level + step, 0
