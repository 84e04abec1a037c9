"""How much of the latency is left for a frame to cross a path."""

from dataclasses import dataclass

from .delay_meter import DelayMeter

_UNKNOWN_TIME = 2.0  # frames
_LEAST_TIME = 0.35  # frames; with less the deadline is out of reach, and the receiver waits
LONGEST_FRAME = 0.1  # seconds; a slower stream's deadline is no further out of reach for that
_JITTERS = 0.7  # by which a packet may come later than the quickest


@dataclass
class Timing:
    """One for all paths. Times are seconds."""

    interval: float  # between frames
    latency: float | None = None  # as the receiver states it, less its time to decode
    coding_delay: float = 0.0  # from capture to the first packet

    def time_left(self, delay: DelayMeter) -> float:
        """From a frame's first packet leaving to the last moment that one is in time."""
        if self.latency is None or delay.least_round_trip is None:
            return _UNKNOWN_TIME * self.interval
        time_left = self.latency - delay.least_round_trip / 2 - delay.floor_rise - self.coding_delay
        if time_left < _LEAST_TIME * min(self.interval, LONGEST_FRAME):
            return self.interval
        return max(time_left - _JITTERS * delay.jitter, time_left / 2)
