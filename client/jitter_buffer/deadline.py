"""When each frame must be shown, on the receiver's clock."""

from collections import deque

from ...common.recent_minimum import RecentMinimum
from ...common.rtp.packet import CLOCK_RATE

_MEMORY = 8.0  # seconds; short, so that the deadline follows a drifting clock
_UNKNOWN_DELAY = 0.55  # the share of the latency that a path of unknown length is taken to use
_FRAMES_JUDGED = 30
_CUSHION = 0.005


class Deadline:
    """Capture time is the least transit seen, less half of the least round trip."""

    def __init__(self, latency: float) -> None:
        self.latency = latency
        self.round_trip: float | None = None
        self.decoding_time = 0.007  # kept free before the deadline
        self.overrun = 0.0  # by how much the path makes frames miss the latency
        self._least_transit = RecentMinimum(_MEMORY)
        self._spreads: deque[float] = deque(maxlen=_FRAMES_JUDGED)
        self._timestamp: int | None = None

    @property
    def until_decoding(self) -> float:
        """The latency, less the time to decode."""
        return max(0.0, self.latency - self.decoding_time)

    def note_clock(self, timestamp: int, now: float) -> float:
        """Something stamped `timestamp` has arrived. Returns how much later than it could have."""
        transit = now - timestamp / CLOCK_RATE
        return transit - self._least_transit.add(transit, now)

    def note_packet(self, timestamp: int, now: float) -> None:
        """For first transmissions only, which show how long a frame takes to cross."""
        spread = self.note_clock(timestamp, now)
        if timestamp == self._timestamp:
            self._spreads[-1] = spread
        elif self._timestamp is None or timestamp > self._timestamp:
            self._judge()
            self._timestamp = timestamp
            self._spreads.append(spread)

    def of(self, timestamp: int) -> float:
        earliest = timestamp / CLOCK_RATE + (self._least_transit.value or 0.0)
        return earliest + self._wait + self.overrun

    @property
    def _wait(self) -> float:
        delay = _UNKNOWN_DELAY * self.latency if self.round_trip is None else self.round_trip / 2
        return self.until_decoding - delay

    def _judge(self) -> None:
        """Where most frames are late, waiting for them is better than showing none."""
        if not self._spreads:
            return
        ranked = sorted(self._spreads)
        typical = ranked[len(ranked) * (8 if self.overrun else 5) // 10]
        slow = ranked[len(ranked) * 19 // 20]
        self.overrun = slow + _CUSHION - self._wait if typical > self._wait else 0.0

    @property
    def is_too_short(self) -> bool:
        """For a whole second of frames, and by the sender's measure of the path."""
        judged = len(self._spreads) == _FRAMES_JUDGED and self.round_trip is not None
        return judged and min(self._spreads) > self._wait
