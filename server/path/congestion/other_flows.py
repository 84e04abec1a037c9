"""The two kinds of flow that a link may be shared with, and our share beside each."""

import math
from collections import deque

from ..history import SentPacket
from .mean_queue import EMPTY, MeanQueue
from .queue_loss import QueueLoss

_SIGNS = 3
_SAME_SIGN = 0.25  # seconds
# Beside flows that back off for a queue, as ours do.
_POLITE_SECONDS, _POLITE_MEMORY = 4.0, 4.0
_BACK_OFF, _HEADROOM = 0.75, 1.3
_INCREASE, _HASTE = 7000.0, 1.5  # bytes a second, each second; and seconds until that quickens
_MET_BY_ALL = 0.1  # seconds for which the queue has been long
# Beside flows that fill the queue, as TCP does.
_GREEDY_SECONDS = 12.0  # Cubic may take long to fill a deep queue again
_SHARE = 0.68  # of the speed at which trains arrive; about 45 % of the link
_HEAVY_LOSS = 0.05
_OVERLOAD, _OVERLOAD_SECONDS = 0.15, 1.5  # more loss than TCP would keep up
_DEEP = 0.03  # seconds of queue
_JUDGING_SECONDS = 0.5
_DRY_SECONDS = 2.0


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
        self._signs = _Signs(_POLITE_SECONDS)
        self._lowered_to, self._lowered_at = 0.0, -math.inf

    def note_queue(self, received: float, now: float) -> None:
        """A queue stands, though the link has room for more than we get."""
        if self._signs.add(now) and self.rate is None and self._signs.convince(now):
            self.rate, self._lowered_to, self._lowered_at = received, received, now

    def steer(self, queue: MeanQueue, received: float, round_trip: float, now: float) -> None:
        if self.rate is None or now >= self._signs.last + _POLITE_MEMORY:
            self.rate = None
            return
        since = now - self._lowered_at
        self.rate = self._lowered_to + _INCREASE * since * (1 + (since / _HASTE) ** 2)
        if queue.long_for > _MET_BY_ALL and since > _SAME_SIGN + round_trip:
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
        self.is_overloaded = False  # by flows like ours, which take each other for TCP
        self._bearable_at = math.inf
        self._empty_transit = math.inf
        self._emptied_at: float | None = None  # infinite while the queue is deep

    def note_lasting_queue(self, now: float) -> None:
        self._signs.add(now)

    def take(self, settled: list[SentPacket], least_transit: float, now: float) -> None:
        # The delay meter forgets an empty path that it has not seen for long.
        self._empty_transit = min(least_transit, self._empty_transit if self.share else math.inf)
        for packet in settled:
            self._watch_queue(packet.delay + least_transit - self._empty_transit, packet.sent_at)
        self._packets += len(settled)
        self._overflowed += sum(map(self._queue_loss.explains, settled))
        if now < self._judged_at + _JUDGING_SECONDS or not self._packets:
            return
        loss = self._overflowed / self._packets
        self._judged_at, self._packets, self._overflowed = now, 0, 0
        self._bearable_at = now if loss < _OVERLOAD else min(self._bearable_at, now)
        self.is_overloaded = now >= self._bearable_at + _OVERLOAD_SECONDS
        if self.is_overloaded:
            self._signs = _Signs(_GREEDY_SECONDS)
        elif loss > (0 if self.share else _HEAVY_LOSS):
            self._signs.add(now)
        goes_on = self.share and now < self._signs.last + _GREEDY_SECONDS
        self.share = _SHARE if goes_on or self._signs.convince(now) else None

    def _watch_queue(self, delay: float, sent_at: float) -> None:
        """TCP never lets a deep queue run dry, though its lowest point may pass for that."""
        if delay > _DEEP:
            self._emptied_at = math.inf
        elif self._emptied_at is not None and delay < EMPTY:
            self._emptied_at = min(self._emptied_at, sent_at)
            if sent_at > self._emptied_at + _DRY_SECONDS:
                self._signs, self._emptied_at = _Signs(_GREEDY_SECONDS), None
