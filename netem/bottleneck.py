"""Drop-tail queues in front of a limited link. Times count from the link's first packet."""

from collections import deque
from typing import Protocol


class Capacity(Protocol):
    """What a trace of either kind says about its link."""

    def bytes_before(self, seconds: float) -> float:
        """How many could have passed."""
        ...

    def time_to_pass(self, count: float) -> float:
        """When the last of that many bytes passes, if the link is never idle."""
        ...


class RateQueue:
    """Rates take turns, each for `period` seconds."""

    def __init__(self) -> None:
        self._free_at = 0.0

    def admit(
        self, size: int, now: float, rates: tuple[float, ...], period: float, longest_wait: float
    ) -> float | None:
        """When the packet's last bit leaves, or None if it would wait too long to start."""
        time = max(now, self._free_at)
        if time - now > longest_wait:
            return None
        bits, turn = 8.0 * size, int(time // period)
        while (room := ((turn + 1) * period - time) * rates[turn % len(rates)]) < bits:
            bits -= room
            turn += 1
            time = turn * period
        self._free_at = time + bits / rates[turn % len(rates)]
        return self._free_at


class TraceQueue:
    """Packets may share an opportunity or span several; an unused one is gone."""

    def __init__(self, trace: Capacity, start: float, scale: float) -> None:
        self._trace = trace
        self._start = start
        self._scale = scale
        self._spent = 0.0  # bytes of the trace's capacity that are used or gone

    def admit(self, size: int, now: float, longest_wait: float) -> float | None:
        """When the packet's last byte leaves, or None if it would wait too long to start."""
        ahead = max(self._spent, self._trace.bytes_before(now + self._start))
        if self._time_to_pass(ahead + 1 / self._scale) - now > longest_wait:
            return None
        self._spent = ahead + size / self._scale
        return max(now, self._time_to_pass(self._spent))

    def mean_rate(self, begin: float, end: float) -> float:
        before, after = (self._trace.bytes_before(time + self._start) for time in (begin, end))
        return 8 * self._scale * (after - before) / (end - begin)

    def _time_to_pass(self, count: float) -> float:
        return self._trace.time_to_pass(count) - self._start


class Backlog:
    """The packets that have not yet wholly left."""

    def __init__(self) -> None:
        self._packets: deque[tuple[float, int]] = deque()
        self._bytes = 0

    def add(self, size: int, departure: float) -> None:
        self._packets.append((departure, size))
        self._bytes += size

    def bytes_at(self, now: float) -> int:
        while self._packets and self._packets[0][0] <= now:
            self._bytes -= self._packets.popleft()[1]
        return self._bytes
