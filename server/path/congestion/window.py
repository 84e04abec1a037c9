"""Sizes each frame to what the link can carry before its deadline; see docs/sender.md."""

import math

from ..delay_meter import DelayMeter
from ..speed_meter import SpeedMeter
from .sharing import Sharing

_LINK_SHARE, _TIME_SHARE = 0.985, 0.95  # on a steady link
_RATE_CAUTION, _TIME_CAUTION = 1.5, 2.0  # times the link's variation
_USUAL_TIME = 0.1  # seconds to cross; with longer, a frame needs less caution
_TIME_EXPONENT = 0.4
_EXTRA, _MOST_EXTRA = 1500.0, 0.1  # so that a trickle grows: bytes a second, and a share of it
_REPAYMENT, _SMALLEST_SHARE = 2.5, 0.3
_LEAST_ROOM = 0.15  # frame times
_SHARED_WAIT = 0.1  # seconds beyond the time left, where TCP makes frames late in any case


class Window:
    """`wait` is the seconds that a frame would queue behind our own bytes."""

    def __init__(self, speed: SpeedMeter, delay: DelayMeter) -> None:
        self.sharing = Sharing(speed, delay)
        self.time_left = _USUAL_TIME  # for a frame to cross
        self._speed = speed

    @property
    def rate(self) -> float:
        """Bytes a second, while nothing waits."""
        leeway = (self.time_left / _USUAL_TIME) ** _TIME_EXPONENT
        share = _LINK_SHARE * math.exp(-_RATE_CAUTION * self._speed.variation / leeway)
        rate = share * self._speed.expected
        return self.sharing.our_part(rate + min(_EXTRA, _MOST_EXTRA * rate))

    def room(self, wait: float) -> float:
        """The most bytes that can still cross in time."""
        share = _TIME_SHARE * math.exp(-_TIME_CAUTION * self._speed.variation)
        return self._speed.expected * (share * self.time_left - wait)

    def frame_bytes(self, wait: float, interval: float) -> float:
        """Zero skips the frame."""
        if self.sharing.is_contested:
            return self.rate * interval if wait < self.time_left + _SHARED_WAIT else 0.0
        room = self.room(wait)
        if wait and room < _LEAST_ROOM * self._speed.expected * min(interval, self.time_left):
            return 0.0
        own_wait = 0.0 if self.sharing.is_shared else wait
        share = max(_SMALLEST_SHARE, 1 - _REPAYMENT * own_wait / self.time_left)
        return min(share * self.rate * interval, room)
