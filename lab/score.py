"""Sets what a receiver shows against what its sender was given."""

import statistics
from collections import deque
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..client.video.shown import ShownFrame
from ..codec.picture import Picture, Plane, VideoFormat
from ..common.rtp.packet import CLOCK_RATE
from .age import Thumbnail, ages, most_like, thumbnail
from .metrics import psnr

FREEZE = 0.15  # seconds beyond a frame's own time with no change of picture
_SCREENS_KEPT = 64
_SOURCES_KEPT = 256


@dataclass(frozen=True, slots=True)
class FrameScore:
    captured_at: float
    psnr: float  # of the picture shown for this frame time, however late
    psnr_on_time: float  # of the picture on the screen when its latency ran out
    delay: float | None  # from capture to display; None if no picture came out for it
    exact: bool


@dataclass(frozen=True)
class Score:
    """PSNR is of luma, in decibels, and a mean over frames."""

    frames: int
    psnr: float
    psnr_on_time: float
    psnr_p5: float  # the fifth percentile of `psnr_on_time`
    frozen: float  # share of the time
    exact: float  # share of frames shown just as the sender coded them
    delay_seconds: float | None  # median
    stale: float  # share of the time in which the picture is over 150 ms past its deadline
    age_p99_seconds: float  # since the capture of the picture on the screen, over time


class Scorer:
    def __init__(self, format: VideoFormat, latency: float) -> None:
        self.frames: list[FrameScore] = []
        self._latency = latency
        self._interval = float(1 / format.fps)
        self._waiting: deque[tuple[int, float, Picture]] = deque()
        grey = np.full((format.height, format.width), 128, np.uint8)
        self._screens: deque[tuple[float, Plane]] = deque([(-np.inf, grey)], _SCREENS_KEPT)
        self._last_source: Plane = grey
        self._changes: list[float] = []
        self._dates: list[tuple[float, float]] = []  # when shown, and when captured
        # The source of the picture on the screen, and those after it.
        self._candidates: deque[tuple[float, Thumbnail]] = deque(maxlen=_SOURCES_KEPT)

    def add_source(self, timestamp: int, captured_at: float, picture: Picture) -> None:
        self._waiting.append((timestamp, captured_at, picture))

    def add_shown(self, frame: ShownFrame, now: float) -> Picture | None:
        """Returns the source of this frame time, if there was one."""
        half = CLOCK_RATE * self._interval / 2
        source = None
        while self._waiting and source is None:
            ahead = (self._waiting[0][0] - frame.timestamp + 2**31) % 2**32 - 2**31
            if ahead > half:
                break
            source = self._score_next(frame if ahead > -half else None, now)
        still = source is not None and np.array_equal(source.y, self._last_source)
        if still or not np.array_equal(frame.picture.y, self._screens[-1][1]):
            self._changes.append(now)
            self._date(frame, now)
        elif frame.exact:
            self._date(frame, now)
        self._last_source = self._last_source if source is None else source.y
        self._screens.append((now, frame.picture.y))
        return source

    def result(self, skip_seconds: float = 0.0) -> Score:
        """Frames that were never shown are set against the last picture that was."""
        while self._waiting:
            self._score_next(None, np.inf)
        begin = self.frames[0].captured_at + skip_seconds
        frames = [frame for frame in self.frames if frame.captured_at >= begin] or self.frames
        delays = [frame.delay for frame in frames if frame.delay is not None]
        delay = statistics.median(delays) if delays else None
        begin, end = (frame.captured_at + (delay or 0.0) for frame in (frames[0], frames[-1]))
        moments = [begin, *(time for time in self._changes if begin < time < end), end]
        gaps = (later - earlier for earlier, later in pairwise(moments))
        frozen = sum(gap for gap in gaps if gap > self._interval + FREEZE)
        first = self.frames[0].captured_at
        stale, age_p99 = ages([(-np.inf, first), *self._dates], begin, end, self._latency)
        return Score(
            frames=len(frames),
            psnr=statistics.fmean(frame.psnr for frame in frames),
            psnr_on_time=statistics.fmean(frame.psnr_on_time for frame in frames),
            psnr_p5=float(np.percentile([frame.psnr_on_time for frame in frames], 5)),
            frozen=frozen / max(end - begin, self._interval),
            exact=statistics.fmean(frame.exact for frame in frames),
            delay_seconds=delay,
            stale=stale,
            age_p99_seconds=age_p99,
        )

    def _date(self, frame: ShownFrame, now: float) -> None:
        """A picture that is mostly guessed is as old as the source that it is most like."""
        if not self._candidates:
            return
        index = len(self._candidates) - 1
        if frame.concealed.mean() > 0.5:
            index = most_like(frame.picture.y, [small for _, small in self._candidates])
        for _ in range(index):
            self._candidates.popleft()
        self._dates.append((now, self._candidates[0][0]))

    def _score_next(self, shown: ShownFrame | None, now: float) -> Picture | None:
        _, captured_at, source = self._waiting.popleft()
        self._candidates.append((captured_at, thumbnail(source.y)))
        luma = self._screens[-1][1] if shown is None else shown.picture.y
        quality = on_time = psnr(source.y, luma)
        deadline = captured_at + self._latency
        if now > deadline:
            earlier = (screen for time, screen in reversed(self._screens) if time <= deadline)
            on_time = psnr(source.y, next(earlier, self._screens[0][1]))
        delay = None if shown is None else now - captured_at
        self.frames.append(
            FrameScore(captured_at, quality, on_time, delay, bool(shown and shown.exact))
        )
        return None if shown is None else source
