"""Which paths may be used at all: those that answer, are near enough, and are not held back."""

import math
from collections.abc import Collection

from ..path.path import Path

_CROSSING_FRAMES = 0.7  # the least time that a path must leave a frame
_FIRST_ANSWERS = 0.3  # seconds that a backup's first answer may come before the others'
_STARVED_FRAMES = 3
_BACKUP_SECONDS = 1.5  # for which a backup stays in use after it was last needed
_LATELY = 1.0


class Roster:
    def __init__(self) -> None:
        self.receiver_bonds: bool | None = None  # None until a mendcast receiver answers
        self._first_answer_at = math.inf
        self._starved_frames = 0
        self._backup_until = -math.inf

    def call(self, paths: Collection[Path], lead: Path, now: float) -> list[Path]:
        """Never empty: with nothing better, `lead` stays."""
        answering = [path for path in paths if not path.health.is_down]
        if answering:
            self._first_answer_at = min(self._first_answer_at, now)
        if self.receiver_bonds:
            usable = self._of_several(answering, now) or [lead]
        else:
            usable = [self._only_one(answering, lead, now)]
        # A receiver that knows one path answers whichever spoke last.
        hushed = self.receiver_bonds is False and not lead.health.is_down
        for path in paths:
            held_back = path.is_backup and now >= self._backup_until
            path.reports.keeps_alive_only = held_back and path not in usable
            path.is_hushed = hushed and path not in usable
        return usable

    def note_frame(self, fits: bool) -> None:
        """Whether the paths that are no backup had room for it."""
        self._starved_frames = 0 if fits else self._starved_frames + 1

    def _of_several(self, answering: list[Path], now: float) -> list[Path]:
        near = _near_enough(answering)
        own_are_stuck = all(path.is_stalled for path in near if not path.is_backup)
        needed = own_are_stuck or self._starved_frames >= _STARVED_FRAMES
        if needed and now >= self._first_answer_at + _FIRST_ANSWERS:
            self._backup_until = now + _BACKUP_SECONDS
        if now >= self._backup_until:
            near = _near_enough([path for path in answering if not path.is_backup])
        proven = [path for path in near if path.health.is_proven]
        return (
            near
            if all(path.is_stalled for path in proven)
            else [path for path in near if path.health.is_proven or path.is_backup]
        )

    def _only_one(self, answering: list[Path], lead: Path, now: float) -> Path:
        heard = [path for path in answering if now < path.health.heard_at + _LATELY]
        if not lead.health.is_down or now < self._first_answer_at + _FIRST_ANSWERS:
            return lead
        return min(heard, key=lambda path: path.is_backup, default=lead)


def _near_enough(paths: list[Path]) -> list[Path]:
    """For the latency or, where that is out of reach, about as near as the nearest."""
    if not paths:
        return []
    timing, nearest = paths[0].timing, min(path.one_way_delay for path in paths)
    in_time = (timing.latency or 0.0) - timing.coding_delay - _CROSSING_FRAMES * timing.interval
    farthest = max(in_time, nearest + timing.interval / 2)
    return [path for path in paths if path.one_way_delay <= farthest]
