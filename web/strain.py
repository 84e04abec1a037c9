"""How much of the page's work to shed, so that the streams keep their frame rate."""

# Shares of a frame time that preparing pictures takes, with the wait for a core.
_TOO_BUSY, _IDLE_ENOUGH = 0.5, 0.15
_FRAMES_TO_SHED, _FRAMES_TO_RESTORE = 15, 150
_SHORTEST_INTERVAL = 1 / 60  # a third-party sender's stated rate may be anything


class Strain:
    """Pixels go first, and then every second picture."""

    def __init__(self) -> None:
        self._level = 0
        self._load = 0.0
        self._frames = 0

    @property
    def shrinks(self) -> bool:
        return self._level >= 1

    @property
    def skips(self) -> bool:
        return self._level >= 2

    def note(self, seconds: float, frame_interval: float) -> None:
        self._frames += 1
        share = min(seconds / max(frame_interval, _SHORTEST_INTERVAL), 1.0)  # one hiccup is no load
        self._load += (share - self._load) / min(self._frames, _FRAMES_TO_SHED)
        if self._load > _TOO_BUSY and self._frames >= _FRAMES_TO_SHED and not self.skips:
            self._level, self._frames = self._level + 1, 0
        elif self._load < _IDLE_ENOUGH and self._frames >= _FRAMES_TO_RESTORE and self.shrinks:
            self._level, self._frames = self._level - 1, 0
