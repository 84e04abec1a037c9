"""When each frame of a source goes to the encoder, if at all. It reads no clock.

A file, or a pipe that runs ahead, plays whole at its stated rate. A live frame goes as it comes,
and what has piled up is passed over.
"""

import math
from collections import deque
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ..codec.picture import Picture, VideoFormat
from .cadence import Cadence
from .sources.base import Pace

# A backlog shows itself only by its end, so this much is read to look for one.
_LOOK_AHEAD_SECONDS, _LOOK_AHEAD_BYTES = 10.0, 256e6
_READ_AHEAD = 4  # frames, of a source that is known not to be live
_CATCH_UP = 0.125  # seconds that such a source may be late and lose no frame
_SUSPENDED = 0.4  # seconds late, after which it goes on from where it was
_GAIN = 1.02  # how much faster than they were captured live frames are let go
_LONGEST_TRANSIT = 0.05  # seconds by which a source's own timestamp may set a frame back


@dataclass(frozen=True)
class Captured:
    picture: Picture
    at: float  # time.monotonic
    dropped: int  # pictures before it that nobody took in time


class _Waiting(NamedTuple):
    picture: Picture
    step: float  # seconds since the frame before, by the source's account
    arrival: float


class CaptureQueue:
    def __init__(self, format: VideoFormat, pace: Pace) -> None:
        self._pace = pace
        self._interval = float(1 / format.fps)
        self._cadence = Cadence(pace)
        fitting = _LOOK_AHEAD_BYTES / (1.5 * format.width * format.height)
        self._look_ahead = max(_READ_AHEAD, int(min(_LOOK_AHEAD_SECONDS * format.fps, fitting)))
        self._runs_ahead = pace is Pace.FILE
        self._waiting: deque[_Waiting] = deque()
        self._time = math.inf  # of the newest frame, by the source's account
        self._turn = -math.inf  # of the frame that left last
        self._expected_at = math.inf  # when that was captured, going by the frames before it
        self._dropped = 0

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def has_room(self) -> bool:
        room = _READ_AHEAD if self._runs_ahead else self._look_ahead
        return self._cadence.is_live or len(self._waiting) < room

    @property
    def next_deadline(self) -> float:
        """When `take` next has a frame."""
        return self._turn_of(self._waiting[0], self._turn) if self._waiting else math.inf

    def put(self, picture: Picture, time: float, now: float) -> None:
        """`time` is by the source's account, and may start again."""
        step, self._time = time - self._time if time > self._time else self._interval, time
        self._cadence.note(step, now)
        if not self._waiting and self._pace is not Pace.FILE:
            self._runs_ahead = False
        self._waiting.append(_Waiting(picture, step, now))
        if self._cadence.is_live:
            self._skip_overtaken(now)
            while len(self._waiting) > self._look_ahead:
                self._skip()
        elif not self.has_room:
            self._runs_ahead = True
            self._cadence.note_held_back()

    def end(self) -> None:
        """What waits keeps its turn."""

    def take(self, now: float) -> Captured | None:
        if now < self.next_deadline:
            return None
        live = self._cadence.is_live
        if live:
            self._skip_overtaken(now)
        elif self._turn == -math.inf or now > self.next_deadline + _SUSPENDED:
            self._turn = now - self._waiting[0].step
        else:
            while now > self.next_deadline + _CATCH_UP and self._count_due(now) > 1:
                self._skip()
        picture = self._pop()
        at = self._turn if live else now
        if live and self._pace is not Pace.COUNTED:
            at = min(at, max(self._expected_at, at - _LONGEST_TRANSIT))
        self._expected_at = at
        dropped, self._dropped = self._dropped, 0
        return Captured(picture, at, dropped)

    def _turn_of(self, frame: _Waiting, last_turn: float) -> float:
        if not self._cadence.is_live:
            return max(last_turn + frame.step, frame.arrival - _CATCH_UP)
        spread = max(last_turn + frame.step / _GAIN, frame.arrival)
        return min(spread, frame.arrival + self._cadence.longest_hold)

    def _count_due(self, now: float) -> int:
        """Up to three."""
        turn, count = self._turn, 0
        for frame in islice(self._waiting, 3):
            turn = self._turn_of(frame, turn)
            count += turn <= now
        return count

    def _skip_overtaken(self, now: float) -> None:
        """Of two that came close together, both are kept."""
        while self._count_due(now) > (1 if now > self.next_deadline + self._interval else 2):
            self._skip()

    def _skip(self) -> None:
        self._pop()
        self._dropped += 1

    def _pop(self) -> Picture:
        frame = self._waiting.popleft()
        self._turn = self._turn_of(frame, self._turn)
        self._expected_at += frame.step * _GAIN
        return frame.picture
