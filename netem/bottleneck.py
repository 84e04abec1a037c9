"""Drop-tail queues in front of a limited link. Times count from the link's first packet."""

from .trace import OPPORTUNITY_BYTES, Trace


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

    def __init__(self, trace: Trace) -> None:
        self._trace = trace
        self._spent = 0  # bytes of the trace's capacity that are used or gone

    def admit(self, size: int, now: float, longest_wait: float) -> float | None:
        """When the packet's last byte leaves, or None if it would wait too long to start."""
        start = max(self._spent, self._trace.first_from(now) * OPPORTUNITY_BYTES)
        if self._trace.time_of(start // OPPORTUNITY_BYTES) - now > longest_wait:
            return None
        self._spent = start + size
        return max(now, self._trace.time_of((self._spent - 1) // OPPORTUNITY_BYTES))
