"""What one path can do for the next frame."""

import math
from dataclasses import dataclass

from ..path.path import Path
from ..path.timing import LONGEST_FRAME

_LEAST_TIME = 0.7  # frames; the window is not narrowed further for a deadline that is out of reach


@dataclass(frozen=True)
class Offer:
    """Sizes are bytes on the wire."""

    path: Path
    steady: float  # for each frame, while nothing waits
    fitting: float  # for this frame; infinite where only the rate limits it
    room: float = math.inf  # the most that can still cross in time
    wait: float = 0.0  # seconds that the frame would queue

    @property
    def share(self) -> float:
        return self.fitting if self.path.window else min(self.fitting, self.steady)


def offer_of(path: Path, smallest: float, leaves_at: float, now: float) -> Offer:
    """`smallest` is the least that a frame is worth coding with."""
    interval, time_left = path.timing.interval, path.time_left
    steady = path.rate * interval
    if (window := path.window) is not None:
        window.time_left = max(time_left, _LEAST_TIME * min(interval, LONGEST_FRAME))
        wait = path.wait(leaves_at, now)
        steady = min(steady, window.frame_bytes(0.0, interval))
        return Offer(path, steady, window.frame_bytes(wait, interval), window.room(wait), wait)
    if time_left < interval and path.speed.in_trains:
        in_time = max(path.speed.in_trains * time_left, smallest)
        return Offer(path, min(steady, in_time), in_time)
    return Offer(path, steady, math.inf)
