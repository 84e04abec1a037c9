"""When indicators are worth their cost."""

import math

from ..settings import HidingName

_HOLD_SECONDS = 10.0  # after the last report of a damaged packet


class HidingSwitch:
    def __init__(self, setting: HidingName) -> None:
        self._setting = setting
        self._damaged = 0
        self._damaged_at = -math.inf

    def is_on(self, damaged_packets: int, now: float) -> bool:
        if damaged_packets != self._damaged:
            self._damaged, self._damaged_at = damaged_packets, now
        if self._setting == "auto":
            return now < self._damaged_at + _HOLD_SECONDS
        return self._setting == "on"
