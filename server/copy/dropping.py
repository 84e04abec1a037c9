"""Which frames of a copied stream are left out, so that no backlog builds; see docs/copy.md."""

import math

from ...common.nal.access_unit import AccessUnit
from ..frames import Headroom
from .meter import StreamMeter

# Seconds by which a frame may be late: where the link will catch up, and where it will not.
_IN_A_FADE, _WHEN_SHORT = 0.4, 0.1
_SETTLING = 2.0  # seconds in which the link's speed is still being found
_WHILE_SETTLING = 1.0
_RARE_KEYS = 10.0  # seconds; an encoder that makes none for longer mends its picture by itself


class Dropper:
    """A gap in the frames that others are predicted from lasts until the next key frame."""

    def __init__(self) -> None:
        self.meter = StreamMeter()
        self.has_gap = True
        self.is_short = False  # the link is, of the stream's rate
        self._lacks_past = True  # the last key frame followed a gap
        self._began_at = math.inf

    def admits(self, frame: AccessUnit, at: float, room: Headroom) -> bool:
        """If it does while `has_gap`, the stream resumes, and the caller says so."""
        self._began_at = min(self._began_at, at)
        is_settled = at > self._began_at + _SETTLING
        self.is_short = is_settled and (self.meter.rate or 0.0) > room.most_rate
        if frame.leading and self._lacks_past:
            return False
        if self.has_gap and not self._may_resume(frame, at):
            return False
        if room.wait > self._longest_wait(frame, at, room) + _WHILE_SETTLING * (not is_settled):
            self.has_gap |= not frame.disposable
            return False
        self._lacks_past = self.has_gap if frame.key else self._lacks_past
        return True

    def _may_resume(self, frame: AccessUnit, at: float) -> bool:
        rhythm = self.meter.group_seconds if self.meter.group_seconds < math.inf else 0.0
        return frame.key or at > self.meter.key_at + max(_RARE_KEYS, 1.5 * rhythm)

    def _longest_wait(self, frame: AccessUnit, at: float, room: Headroom) -> float:
        """What waits behind a large key frame is no backlog, as the link makes up for it."""
        meter = self.meter
        usual = max(room.time_left, meter.key_bytes / room.speed)
        if frame.key:
            return usual + _IN_A_FADE
        if not self.is_short:
            return usual + (_IN_A_FADE / 2 if frame.disposable else _IN_A_FADE)
        if frame.disposable:
            return room.time_left / 4
        until_key = meter.key_at + meter.group_seconds - at
        return min(usual + _WHEN_SHORT, room.time_left + until_key if until_key > 0 else math.inf)
