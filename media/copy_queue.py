"""When each frame of a copied source is sent. It reads no clock.

As with pictures, a file or a pipe that runs ahead plays at its stated rate, and a live frame goes
as it comes. But no frame can be passed over by itself, so a short backlog is sent, dated back.
"""

import math
from collections import deque
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..common.nal.access_unit import AccessUnit
from ..common.nal.stream_format import StreamFormat
from .cadence import Cadence
from .sources.base import Pace

_LONGEST_BACKLOG = 2.0  # seconds; more is skipped if it is live, and else shows that it runs ahead
_LOOK_AHEAD_SECONDS, _LOOK_AHEAD_BYTES = 10.0, 8e6
_READ_AHEAD = 8  # frames, of a source that is known not to be live
_FLOOD_PAUSE, _LONGEST_FLOOD = 0.01, 0.2  # seconds: when what had piled up at the start is all here
_SUSPENDED = 0.4  # seconds late, after which a file goes on from where it was
_GAIN = 1.02  # how much faster than its timestamps say a live source may run
_LONGEST_TRANSIT = 0.5  # seconds by which a source's own timestamp may set a frame back


@dataclass(frozen=True)
class CapturedFrame:
    frame: AccessUnit
    at: float  # time.monotonic


class _Waiting(NamedTuple):
    frame: AccessUnit
    step: float  # seconds since the frame before, by the source's account
    arrival: float


class CopyQueue:
    def __init__(self, format: StreamFormat, pace: Pace) -> None:
        self._pace, self._interval = pace, float(1 / format.fps)
        self._cadence = Cadence(pace)
        self._waiting: deque[_Waiting] = deque()
        self._seconds = self._bytes = 0.0  # of those that wait
        self._time = math.inf  # of the newest frame, by the source's account
        self._last_at: float | None = None  # of the frame that left last
        self._runs_ahead, self._has_ended = pace is Pace.FILE, False
        self._needs_key = False

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def has_room(self) -> bool:
        if self._cadence.is_live:
            return True
        if self._runs_ahead:
            return len(self._waiting) < _READ_AHEAD
        return self._seconds < _LOOK_AHEAD_SECONDS and self._bytes < _LOOK_AHEAD_BYTES

    @property
    def next_deadline(self) -> float:
        """When `take` next has a frame."""
        if not self._waiting:
            return math.inf
        first, newest = self._waiting[0], self._waiting[-1]
        if self._last_at is None and not self._runs_ahead:
            return min(newest.arrival + _FLOOD_PAUSE, first.arrival + _LONGEST_FLOOD)
        if self._last_at is None or self._cadence.is_live:
            return first.arrival
        return self._last_at + first.step

    def put(self, frame: AccessUnit, time: float, now: float) -> None:
        """`time` is by the source's account, and may start again."""
        step, self._time = time - self._time if time > self._time else self._interval, time
        self._cadence.note(step, now)
        self._runs_ahead &= bool(self._waiting) or self._pace is Pace.FILE
        if self._needs_key and not frame.key:
            return
        frame = replace(frame, follows_gap=True) if self._needs_key else frame
        self._waiting.append(_Waiting(frame, step, now))
        self._seconds, self._bytes = self._seconds + step, self._bytes + frame.size
        self._needs_key = False
        if self._cadence.is_live:
            self._skip_backlog()
        elif not self.has_room:
            self._runs_ahead = True
            self._cadence.note_held_back()

    def end(self) -> None:
        self._has_ended = True

    def take(self, now: float) -> CapturedFrame | None:
        if now < self.next_deadline:
            return None
        first = self._pop()
        self._last_at = self._live_time(first) if self._is_live else self._turn(first, now)
        return CapturedFrame(first.frame, self._last_at)

    @property
    def _is_live(self) -> bool:
        """At the start, a short backlog is taken for a camera's."""
        may_be = not (self._runs_ahead or self._has_ended) and self._seconds < _LONGEST_BACKLOG
        return self._cadence.is_live or (self._last_at is None and may_be)

    def _turn(self, frame: _Waiting, now: float) -> float:
        if self._last_at is None:
            return now
        turn = self._last_at + frame.step
        is_held_up = self._latest_time(frame) > turn + _SUSPENDED or now > turn + _LONGEST_BACKLOG
        return now if is_held_up or (self._runs_ahead and now > turn + _SUSPENDED) else turn

    def _latest_time(self, frame: _Waiting) -> float:
        """At which it can have been captured, going by the frames behind it too."""
        newest = self._waiting[-1] if self._waiting else frame
        return min(frame.arrival, newest.arrival - self._seconds)

    def _live_time(self, frame: _Waiting) -> float:
        at = self._latest_time(frame)
        if self._last_at is None:
            return at
        if self._pace is not Pace.COUNTED:
            at = min(at, max(self._last_at + _GAIN * frame.step, at - _LONGEST_TRANSIT))
        return max(at, self._last_at + frame.step / 4)

    def _skip_backlog(self) -> None:
        if self._seconds <= _LONGEST_BACKLOG + self._waiting[-1].step:
            return
        self._pop()
        while self._waiting and not self._waiting[0].frame.key:
            self._pop()
        if self._waiting:
            first = self._waiting[0]
            self._waiting[0] = first._replace(frame=replace(first.frame, follows_gap=True))
        self._needs_key = not self._waiting

    def _pop(self) -> _Waiting:
        first = self._waiting.popleft()
        self._seconds = self._seconds - first.step if self._waiting else 0.0
        self._bytes -= first.frame.size
        return first
