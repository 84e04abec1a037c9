"""The other end's clock, and from it how long each of its packets was on the way."""

import math

from ..recent_minimum import LastingMinimum
from ..serial import unwrap

_OFFSET_MEMORY = 10.0  # seconds; short, so that it follows a clock that drifts or was suspended
_LOOP_MEMORY = 120.0  # long, so that a standing queue is not taken for the length of the path
_FORGOTTEN = 30.0  # unheard for so long, it may have drifted
_EARLIEST_ECHO, _LATEST_ECHO = -0.05, 60.0  # beyond these, it is of another program's clock


class PeerClock:
    """Each packet has its writer's clock, and the reader's as the writer last saw it run.

    That echo lags by the quickest way out, so the reader finds in it a loop: the quickest way
    out and this packet's way back.
    """

    def __init__(self) -> None:
        self._heard_at = -math.inf
        self.queue = 0.0  # how much longer than the quickest the last packet took
        self._stamp: int | None = None
        self._offset, self._loop = LastingMinimum(_OFFSET_MEMORY), LastingMinimum(_LOOP_MEMORY)

    def is_known(self, now: float) -> bool:
        return now < self._heard_at + _FORGOTTEN

    def echo(self, now: float) -> int | None:
        offset = self._offset.value
        return None if offset is None else round(1000 * (now - offset))

    def note_stamp(self, stamp: int, now: float) -> None:
        self._heard_at = now
        self._stamp = stamp if self._stamp is None else unwrap(stamp, self._stamp, 32)
        offset = now - self._stamp / 1000
        self.queue = offset - self._offset.add(offset, now)

    def transit(self, echo: int, own_stamp: int, round_trip: float | None) -> float | None:
        """Seconds, taking the two ways to be equally quick. None if the echo is not ours."""
        loop = (own_stamp - unwrap(echo, own_stamp, 32)) / 1000
        if not _EARLIEST_ECHO <= loop <= _LATEST_ECHO:
            return None
        loop = max(loop, 0.0)
        least = self._loop.add(loop, self._heard_at)
        return loop - min(least, round_trip or least) / 2
