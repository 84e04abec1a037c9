"""Whether a path answers, and how often it has let a frame down."""

import math
from collections import deque
from collections.abc import Iterable

from ...common.recent_minimum import RecentMinimum
from .history import SentPacket

_MEMORY = 6.0  # seconds
_FIRST_FRAMES = 30.0  # of good conduct that a new path is credited with
_LOST_WEIGHT = 0.4  # of a late packet: parity or a resend mends most single losses
_LATE_SHARE = 0.8  # of the time left; the rest goes to the frame's other packets
_OUTAGE_FRAMES = 3  # that are sent into a path before its silence shows
_PROOF = 4  # packets in a row that must come in time after an outage
_SILENCE = 0.25  # seconds
_UNANSWERED_REPORTS, _REMEMBERED_REPORTS = 3, 25


class Health:
    def __init__(self, frame_interval: float) -> None:
        self.heard_at = -math.inf
        self.is_down = True
        self._interval = frame_interval
        self._frames, self._failed = _FIRST_FRAMES, 0.0
        self._frame_at, self._frame_failure = -math.inf, 0.0
        self._in_time = 0
        self._negated_delays = RecentMinimum(_MEMORY)
        self._asked_at: deque[float] = deque(maxlen=_REMEMBERED_REPORTS)

    @property
    def risk(self) -> float:
        """The chance that a frame is damaged for having packets on this path."""
        return (self._failed + self._frame_failure) / self._frames

    @property
    def longest_delay(self) -> float:
        """That a packet has lately had, above the least."""
        return -(self._negated_delays.value or 0.0)

    @property
    def is_proven(self) -> bool:
        return self._in_time >= _PROOF

    def note_report(self, now: float) -> None:
        self._asked_at.append(now)

    def note_answer(self, now: float) -> None:
        self.heard_at, self.is_down = now, False
        self._asked_at.clear()

    def check(self, silence: float, round_trip: float, now: float) -> None:
        """`silence` is how long an answer to packets is overdue."""
        unanswered = sum(at < now - round_trip - _SILENCE for at in self._asked_at)
        quiet = min(silence, now - self.heard_at) > _SILENCE or unanswered >= _UNANSWERED_REPORTS
        if quiet and not self.is_down:
            self.is_down, self._in_time = True, 0
            self._frames += _OUTAGE_FRAMES
            self._failed += _OUTAGE_FRAMES

    def take(self, settled: Iterable[SentPacket], time_left: float) -> None:
        for packet in settled:
            if packet.sent_at > self._frame_at + 0.75 * self._interval:
                self._start_frame(packet.sent_at)
            self._negated_delays.add(-packet.delay, packet.sent_at)
            late = not packet.lost and packet.delay > _LATE_SHARE * time_left
            self._frame_failure = max(self._frame_failure, late or _LOST_WEIGHT * packet.lost)
            if not self.is_proven:
                self._in_time = 0 if late else self._in_time + (not packet.lost)

    def _start_frame(self, at: float) -> None:
        keep = math.exp(-min(at - self._frame_at, 1.0) / _MEMORY)
        self._frames = keep * self._frames + 1
        self._failed = keep * (self._failed + self._frame_failure)
        self._frame_at, self._frame_failure = at, 0.0
