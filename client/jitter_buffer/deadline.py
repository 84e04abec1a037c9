"""When each frame must be shown, on the receiver's clock."""

from collections import deque

from ...common.recent_minimum import LastingMinimum, RecentMinimum
from ...common.rtp.packet import CLOCK_RATE
from ...common.rtp.timing import DELAY_MEMORY

_UNKNOWN_DELAY = 0.55  # the share of the latency that a path of unknown length is taken to use
_LONGEST_DELAY = 1.5  # seconds, however long the latency
_FRAMES_JUDGED, _FRAMES_BEYOND_A_FADE = 30, 90
_CUSHION = 0.005
_DECODINGS_JUDGED = 60
_HANDING_OVER = 0.004  # for a late timer, and for the picture's way out
_EVEN_MARGIN, _EVEN_SHARE = 0.05, 0.1  # seconds, and of the latency: every frame comes this close


class Deadline:
    """Capture time is the least transit seen, less half of the least round trip."""

    def __init__(self, latency: float, even_pace: bool = False) -> None:
        self.latency = latency
        self.round_trip: float | None = None
        self.overrun = 0.0  # by how much the path makes frames miss the latency
        self._least_transit = RecentMinimum(DELAY_MEMORY)
        self._lasting_transit = LastingMinimum(DELAY_MEMORY)
        self._spreads: deque[float] = deque(maxlen=_FRAMES_JUDGED)
        self._late: deque[bool] = deque(maxlen=_FRAMES_BEYOND_A_FADE)
        self._timestamp: int | None = None
        self._margin = min(_EVEN_MARGIN, _EVEN_SHARE * latency) * even_pace
        self._decodings: deque[float] = deque(maxlen=_DECODINGS_JUDGED)
        self._decoding_time = 0.0

    @property
    def until_decoding(self) -> float:
        """The latency, less the time to decode."""
        return max(0.0, self.latency - max(self._decoding_time + _HANDING_OVER, self._margin))

    def note_decoding(self, seconds: float) -> None:
        """From a job to its first picture, which may follow several frames decoded again."""
        self._decodings.append(min(seconds, self.latency / 3))
        self._decoding_time = sorted(self._decodings)[(len(self._decodings) - 1) * 19 // 20]

    def note_clock(self, timestamp: int, now: float) -> float:
        """Something stamped `timestamp` has arrived. Returns how much later than it could have."""
        transit = now - timestamp / CLOCK_RATE
        self._lasting_transit.add(transit, now)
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

    def captured_at(self, timestamp: int) -> float | None:
        """None until something has arrived."""
        if (transit := self._lasting_transit.value) is None:
            return None
        return timestamp / CLOCK_RATE + transit - (self.round_trip or 0.0) / 2

    def of(self, timestamp: int) -> float:
        earliest = timestamp / CLOCK_RATE + (self._least_transit.value or 0.0)
        return earliest + self._wait + self.overrun

    @property
    def _wait(self) -> float:
        if self.round_trip is None:
            return self.until_decoding - min(_UNKNOWN_DELAY * self.latency, _LONGEST_DELAY)
        return self.until_decoding - self.round_trip / 2

    def _judge(self) -> None:
        """Where most frames are late, waiting for them is better than showing none.

        Not so in a short fade: the deadline would still be put off when it is over.
        """
        if not self._spreads:
            return
        ranked = sorted(self._spreads)
        typical = ranked[len(ranked) * (8 if self.overrun else 5) // 10]
        slow = ranked[len(ranked) * 19 // 20]
        self._late.append(self._spreads[-1] > self._wait)
        lasts = self.overrun or 2 * sum(self._late) >= len(self._late)
        self.overrun = slow + _CUSHION - self._wait if lasts and typical > self._wait else 0.0

    @property
    def is_too_short(self) -> bool:
        """For a whole second of frames, and by the sender's measure of the path."""
        judged = len(self._spreads) == _FRAMES_JUDGED and self.round_trip is not None
        return judged and min(self._spreads) > self._wait
