"""RTP time: each frame is stamped with when it was captured, less the jitter of its arrival."""

from collections import deque
from fractions import Fraction
from statistics import median

from ...common.rtp.packet import CLOCK_RATE

_JITTER = 0.02  # seconds; a frame that is later than this was really captured later
_PAUSE = 0.25  # seconds; what came before says nothing of the source's rate
_DRIFT = 0.002  # how far from its stated rate a source may run and keep that rate's timestamps
_LEAST_STEP = 0.001  # seconds; no two frames may share a timestamp
_FRAMES_JUDGED = 16


class MediaClock:
    """A source that keeps to its stated rate gets timestamps exactly one frame time apart."""

    def __init__(self, fps: Fraction, first_timestamp: int) -> None:
        self._frame_ticks = CLOCK_RATE / fps
        self._interval = self._period = float(1 / fps)
        self._jitter = min(_JITTER, 0.75 * self._interval)
        self._first_timestamp = first_timestamp
        self._index, self._ticks = -1, -self._frame_ticks
        self._time: float | None = None  # that the last timestamp stands for
        self._started_at: float | None = None  # if the clock was read before the first frame
        self._slewed = 0.0  # seconds by which RTP time has lately given way to the source
        # Frame numbers and capture times: the latest, and those of them that came evenly.
        self._captures: deque[tuple[int, float]] = deque(maxlen=2 * _FRAMES_JUDGED)
        self._even: deque[tuple[int, float]] = deque(maxlen=_FRAMES_JUDGED)

    def stamp(self, captured_at: float, dropped: int = 0) -> tuple[int, float]:
        """The next frame's timestamp, and the time that it stands for.

        `dropped` counts the frames before it that never reached the sender.
        """
        steps, self._period = 1 + dropped, self._measure_period()
        self._index += steps
        self._ticks += steps * self._frame_ticks
        time = self._without_jitter(captured_at)
        if self._time is not None:
            time = max(time, self._time + min(_LEAST_STEP, self._interval / 2))
            off_grid = time - self._time - steps * self._interval
            if self._period == self._interval and abs(off_grid) <= self._jitter:
                off_grid -= self._slew(off_grid)
            self._ticks += round(off_grid * CLOCK_RATE)
        elif self._started_at is not None:
            self._ticks += round((time - self._started_at) * CLOCK_RATE)
        self._time = time
        return self._first_timestamp + int(self._ticks), time

    def timestamp_at(self, now: float) -> int:
        if self._time is None:
            if self._started_at is None:
                self._started_at = now
            return self._first_timestamp + round((now - self._started_at) * CLOCK_RATE)
        return self._first_timestamp + round(self._ticks + (now - self._time) * CLOCK_RATE)

    def _measure_period(self) -> float:
        """The stated time between frames, unless the source clearly keeps another."""
        captures, apart = list(self._captures), len(self._captures) // 2
        if not apart:
            return self._interval
        pairs = zip(captures, captures[apart:], strict=False)
        period = median((end - start) / (last - first) for (first, start), (last, end) in pairs)
        noise = self._jitter * max(0.5, 1 / apart) / apart
        if self._period != self._interval:
            noise /= 2  # so that a rate on the border does not cross it again and again
        return period if abs(period - self._interval) > noise else self._interval

    def _without_jitter(self, captured_at: float) -> float:
        """Jitter only ever delays, so the earliest of the recent frames shows the beat."""
        capture = self._index, captured_at
        beats = (at + (self._index - index) * self._period for index, at in self._even)
        beat = min([captured_at, *beats])
        if captured_at - beat > _PAUSE:
            self._captures.clear()
        if captured_at - beat > self._jitter:
            self._even.clear()
            beat = captured_at
        self._captures.append(capture)
        self._even.append(capture)
        return beat

    def _slew(self, seconds: float) -> float:
        """How much of a step off the grid is kept out of the timestamps."""
        forgiven = _DRIFT * self._interval
        before = self._slewed - min(max(self._slewed, -forgiven), forgiven)
        # Less room for lateness, which a receiver takes out of the latency for some seconds.
        self._slewed = min(max(before + seconds, -self._jitter), self._jitter / 2)
        return self._slewed - before
