"""What share of the link is ours when other flows use it too."""

import math
from collections import deque

from ..history import SentPacket
from .queue_loss import QueueLoss

_SIGNS = 3
_SAME_SIGN = 0.25  # seconds
# Beside flows that back off for a queue, as ours do.
_POLITE_SECONDS, _POLITE_MEMORY = 2.5, 3.0
_BACK_OFF, _INCREASE = 0.8, 12_000.0  # the second in bytes a second, each second
# Beside flows that fill the queue, as TCP does.
_GREEDY_SECONDS = 6.0
_SHARE, _SMALLEST_SHARE = 0.72, 0.3  # of the speed at which trains arrive; about 45 % of the link
_HEAVY_LOSS, _OVERLOAD, _CUT, _REGAIN = 0.05, 0.25, 0.7, 0.02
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
    """Additive increase and multiplicative decrease, which brings equal flows to equal rates."""

    def __init__(self) -> None:
        self._signs = _Signs(_POLITE_SECONDS)
        self._rate = math.inf

    def limit(self, now: float) -> float:
        since = now - self._signs.last
        return self._rate + _INCREASE * since if since < _POLITE_MEMORY else math.inf

    def note_queue(self, rate: float, now: float) -> None:
        """A queue stands, though the link has room for more than our `rate`."""
        limit = self.limit(now)
        if self._signs.add(now):
            known = limit < math.inf or self._signs.convince(now)
            self._rate = _BACK_OFF * min(limit, rate / _BACK_OFF**2) if known else math.inf


class GreedyFlows:
    """Backing off for a queue that TCP keeps full would only hand it the link."""

    def __init__(self) -> None:
        self.share: float | None = None  # None while there are none
        self._queue_loss = QueueLoss()
        self._signs = _Signs(_GREEDY_SECONDS)
        self._judged_at = -math.inf
        self._packets = self._overflowed = 0

    def note_lasting_queue(self, now: float) -> None:
        self._signs.add(now)

    def take(self, settled: list[SentPacket], now: float) -> None:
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
