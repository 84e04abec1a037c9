"""RTP time: frames sit on an even grid, and the grid follows the source's own clock."""

from collections import deque
from fractions import Fraction

from ...common.rtp.packet import CLOCK_RATE

_STALL = 0.25  # seconds; a frame this late starts afresh, where a less late one may be a hiccup
_DRIFT = 0.002  # how much slower than its stated rate a source may run without a gap in the grid


class MediaClock:
    def __init__(self, fps: Fraction, first_timestamp: int) -> None:
        self._fps = fps
        self._interval = float(1 / fps)
        self._first_timestamp = first_timestamp
        self._origin: float | None = None
        self._index = -1
        self._lags: deque[float] = deque(maxlen=3)

    def stamp(self, captured_at: float, dropped: int = 0) -> tuple[int, float]:
        """The next frame's timestamp, and the time that it stands for.

        `dropped` counts the frames before it that never reached the sender.
        """
        self._index += 1 + dropped
        if self._origin is None:
            self._origin = captured_at - self._index * self._interval
        lag = captured_at - self._origin - self._index * self._interval
        self._lags.append(lag)
        if lag > _STALL or min(self._lags) > self._interval / 2:
            skipped = int(lag / self._interval)
            self._index += skipped
            self._origin += lag - skipped * self._interval
            self._lags.append(0.0)
        else:
            self._origin += min(lag, _DRIFT * self._interval)
        timestamp = self._first_timestamp + int(self._index * CLOCK_RATE / self._fps)
        return timestamp, self._origin + self._index * self._interval

    def timestamp_at(self, now: float) -> int:
        origin = now if self._origin is None else self._origin
        return self._first_timestamp + round((now - origin) * CLOCK_RATE)
