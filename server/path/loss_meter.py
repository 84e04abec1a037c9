"""How much the link loses, and in what runs."""

import math
from collections.abc import Iterable

from .burst_kind import BurstKind
from .channel import Channel
from .history import SentPacket

_MEMORY = 8.0  # seconds
_JUDGING_SECONDS = 0.5
_OUTAGE = 0.3  # seconds; no parity bridges a longer run, so it says nothing about what to send
FULL_QUEUE = 0.05  # seconds; a packet lost behind this much is the rate's business


class LossMeter:
    def __init__(self) -> None:
        self._sent = self._lost = self._runs = self._seconds = 0.0
        self._run: list[SentPacket] = []
        self._last_time: float | None = None
        self._kind = BurstKind()
        self._timed = 0.0
        self._judged_at = -math.inf

    @property
    def channel(self) -> Channel:
        if self._lost < 0.1:
            return Channel(0.0)
        packet_rate = self._sent / self._seconds if self._seconds else None
        return Channel(self._lost / self._sent, self._lost / self._runs, packet_rate, self._timed)

    def take(self, settled: Iterable[SentPacket], rate: float, floor_rise: float) -> None:
        for packet in settled:
            if packet.lost:
                self._run.append(packet)
                continue
            run, self._run = self._run, []
            congested = run and run[0].delay - floor_rise > FULL_QUEUE
            if congested or (run and run[-1].sent_at - run[0].sent_at > _OUTAGE):
                run = []
            self._count(len(run) + 1, len(run), bool(run), packet.sent_at)
            for follower in [*run, packet][1:]:
                self._kind.add(max(follower.size / rate, 1e-4), follower.lost)
            if run and packet.sent_at > self._judged_at + _JUDGING_SECONDS:
                self._judged_at = packet.sent_at
                self._timed = self._kind.timed(self._lost / self._sent)

    def take_fraction(self, fraction: float, packets: int, now: float) -> None:
        """From a plain receiver report, which says nothing of runs."""
        lost = min(fraction, 0.99) * packets
        self._count(packets, lost, lost * (1 - lost / max(packets, 1)), now)

    def _count(self, sent: float, lost: float, runs: float, now: float) -> None:
        elapsed = min(max(0.0, now - (self._last_time or now)), 1.0)
        self._last_time, keep = now, math.exp(-elapsed / _MEMORY)
        self._sent = keep * self._sent + sent
        self._lost = keep * self._lost + lost
        self._runs = keep * self._runs + runs
        self._seconds = keep * self._seconds + elapsed
