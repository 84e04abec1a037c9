"""The two kinds of flow that a link may be shared with, and our share beside each."""

import math
from collections import deque

from ..history import SentPacket
from .queue_loss import QueueLoss

_SIGNS = 3
_SAME_SIGN = 0.25  # seconds
# Beside flows that back off for a queue, as ours do.
_POLITE_SECONDS, _POLITE_MEMORY = 4.0, 4.0
_BACK_OFF, _HEADROOM = 0.75, 1.3
_INCREASE, _HASTE = 7000.0, 1.5  # bytes a second, each second; and seconds until that quickens
_COMMON_QUEUE, _COMMON_SECONDS = 0.035, 0.1  # so long a queue, for so long, is met by all
_QUEUE_MEMORY = 0.05  # seconds
# Beside flows that fill the queue, as TCP does.
_GREEDY_SECONDS = 6.0
_SHARE, _SMALLEST_SHARE = 0.76, 0.3  # of the speed at which trains arrive; about 45 % of the link
_HEAVY_LOSS, _OVERLOAD, _CUT, _REGAIN = 0.05, 0.25, 0.7, 0.02
_DEEP, _EMPTY = 0.06, 0.012  # seconds of queue
_JUDGING_SECONDS = 0.5


class _Signs:
    """One may be chance; three within so many seconds are not."""

    def __init__(self, seconds: float) -> None:
        self.last = -math.inf
        self._seconds = seconds
        self._times: deque[float] = deque(maxlen=_SIGNS)

    def add(self, now: float) -> bool:
        """Whether it is a new one."""
        if is_new := now > self.last + _SAME_SIGN:
            self._times.append(now)
            self.last = now
        return is_new

    def convince(self, now: float) -> bool:
        return len(self._times) == _SIGNS and now < self._times[0] + self._seconds


class PoliteFlows:
    """Additive increase and multiplicative decrease, which brings our flows to equal rates.

    A short queue is met by some flows and not by others, by when their frames leave. So they let
    it grow until none can miss it, and all back off together.
    """

    def __init__(self) -> None:
        self.rate: float | None = None  # None while there are none
        self.long_for = 0.0  # seconds since the queue was last short
        self._signs = _Signs(_POLITE_SECONDS)
        self._lowered_to, self._lowered_at = 0.0, -math.inf
        self._queue, self._queue_at = 0.0, -math.inf

    def note_queue(self, received: float, now: float) -> None:
        """A queue stands, though the link has room for more than we get."""
        if self._signs.add(now) and self.rate is None and self._signs.convince(now):
            self.rate, self._lowered_to, self._lowered_at = received, received, now

    def measure(self, queue: float, now: float) -> None:
        elapsed, self._queue_at = min(now - self._queue_at, _SAME_SIGN), now
        self._queue += (queue - self._queue) * -math.expm1(-elapsed / _QUEUE_MEMORY)
        self.long_for = self.long_for + elapsed if self._queue >= _COMMON_QUEUE else 0.0

    def steer(self, received: float, round_trip: float, now: float) -> None:
        if self.rate is None or now >= self._signs.last + _POLITE_MEMORY:
            self.rate = None
            return
        since = now - self._lowered_at
        self.rate = self._lowered_to + _INCREASE * since * (1 + (since / _HASTE) ** 2)
        if self.long_for > _COMMON_SECONDS and since > _SAME_SIGN + round_trip:
            self.rate = self._lowered_to = _BACK_OFF * min(self.rate, _HEADROOM * received)
            self._lowered_at = now


class GreedyFlows:
    """Backing off for a queue that TCP keeps full would only hand it the link."""

    def __init__(self) -> None:
        self.share: float | None = None  # None while there are none
        self._queue_loss = QueueLoss()
        self._signs = _Signs(_GREEDY_SECONDS)
        self._judged_at = -math.inf
        self._packets = self._overflowed = 0
        self._was_deep = False

    def note_lasting_queue(self, now: float) -> None:
        self._signs.add(now)

    def take(self, settled: list[SentPacket], now: float) -> None:
        for packet in settled:
            if packet.delay > _DEEP or (self._was_deep and packet.delay < _EMPTY):
                self._was_deep = packet.delay > _DEEP
                if not self._was_deep:  # TCP never lets a deep queue run dry
                    self._signs = _Signs(_GREEDY_SECONDS)
        self._packets += len(settled)
        self._overflowed += sum(map(self._queue_loss.explains, settled))
        if now < self._judged_at + _JUDGING_SECONDS or not self._packets:
            return
        loss = self._overflowed / self._packets
        self._judged_at, self._packets, self._overflowed = now, 0, 0
        if loss > (0 if self.share else _HEAVY_LOSS):
            self._signs.add(now)
        if not self._signs.convince(now):
            self.share = None
        elif self.share and loss > _OVERLOAD:  # too many flows like ours, each with its share
            self.share = max(_CUT * self.share, _SMALLEST_SHARE)
        else:
            self.share = min((self.share or _SHARE) + _REGAIN, _SHARE)
