"""Whether loss comes with a full queue."""

import math

from ....common.recent_minimum import RecentMinimum
from ..history import SentPacket

_NEARLY_FULL = 0.7  # of the longest queue seen lately
_SHORTEST_QUEUE = 0.002  # seconds; below it, timing noise
_PEAK_MEMORY = 10.0
_MEMORY_PACKETS = 4000


class QueueLoss:
    """Compares how often runs of loss start behind a nearly full queue, and behind any other."""

    def __init__(self) -> None:
        self._negated_peak = RecentMinimum(_PEAK_MEMORY)
        self._packets = {False: 0.0, True: 0.0}
        self._runs = {False: 0.0, True: 0.0}
        self._in_run = False
        self._last_delay = 0.0

    def explains(self, packet: SentPacket) -> bool:
        """Give it every packet, in order. True for a loss that the queue accounts for."""
        peak = -self._negated_peak.add(-packet.delay, packet.sent_at)
        # A lost packet has the longer delay of two neighbours, so the others are judged by two.
        delay, self._last_delay = max(packet.delay, self._last_delay), packet.delay
        full = delay > max(_NEARLY_FULL * peak, _SHORTEST_QUEUE)
        if not self._in_run:
            keep = 1 - 1 / _MEMORY_PACKETS
            self._packets[full] = keep * self._packets[full] + 1
            self._runs[full] = keep * self._runs[full] + packet.lost
        self._in_run = packet.lost
        if not (packet.lost and full):
            return False
        by_chance = self._packets[True] * (self._runs[False] + 0.1) / (self._packets[False] + 10)
        return self._runs[True] > 2 * by_chance + 3 * math.sqrt(by_chance)
