"""One direction of a link: a queue, then loss, then delay. No I/O and no clock."""

from dataclasses import dataclass
from random import Random

from .bit_errors import BitErrors
from .bottleneck import RateQueue, TraceQueue
from .loss.base import LossModel
from .loss.independent import IndependentLoss
from .loss.packet_bursts import PacketBursts
from .loss.timed_bursts import TimedBursts
from .settings import LinkSettings

__all__ = ["Lane", "LaneCounters", "LinkSettings"]

IP_UDP_BYTES = 28
REORDER_HOLD = 0.02  # seconds


@dataclass
class LaneCounters:
    """Packets, unless the name says bytes; bytes include 28 of IP and UDP for each packet."""

    offered: int = 0
    offered_bytes: int = 0
    overflowed: int = 0  # dropped by the full queue
    lost: int = 0  # dropped by the loss model
    delivered: int = 0  # not counting duplicates
    damaged: int = 0


class Lane:
    """Each effect has its own random stream, so turning one on leaves the others as they were."""

    def __init__(self, settings: LinkSettings, seed: int | str | None = None) -> None:
        seed = settings.seed if seed is None else seed
        self.counters = LaneCounters()
        self._random = {
            effect: Random(f"{seed} {effect}")
            for effect in ("loss", "bits", "jitter", "reorder", "duplicate")
        }
        self._rate_queue = RateQueue()
        self._trace_queue: TraceQueue | None = None
        self._origin: float | None = None
        self._last_arrival = 0.0
        self._settings = LinkSettings()
        self._loss: LossModel | None = None
        self._bit_errors: BitErrors | None = None
        self.settings = settings

    @property
    def settings(self) -> LinkSettings:
        """May be replaced at any time; packets already on their way are not affected."""
        return self._settings

    @settings.setter
    def settings(self, new: LinkSettings) -> None:
        if new.trace != self._settings.trace:
            self._trace_queue = TraceQueue(new.trace) if new.trace else None
        self._loss = _loss_model(new, self._random["loss"])
        self._bit_errors = BitErrors(new.ber, self._random["bits"]) if new.ber else None
        self._settings = new

    def carry(self, data: bytes, now: float) -> list[tuple[float, bytes]]:
        """What comes out at the far end, and when. `now` must never run backwards."""
        if self._origin is None:
            self._origin = now
        size, counters = len(data) + IP_UDP_BYTES, self.counters
        counters.offered += 1
        counters.offered_bytes += size
        elapsed = now - self._origin
        departure = self._queue(size, elapsed)
        if departure is None:
            counters.overflowed += 1
            return []
        if self._loss and self._loss.loses(departure):
            counters.lost += 1
            return []
        counters.delivered += 1
        arrival = self._delay(now + (departure - elapsed)), self._damage(data)
        if self._happens("duplicate", self._settings.duplicate):
            return [arrival, arrival]
        return [arrival]

    def _queue(self, size: int, elapsed: float) -> float | None:
        link = self._settings
        if self._trace_queue:
            return self._trace_queue.admit(size, elapsed, link.queue)
        if link.rates:
            return self._rate_queue.admit(size, elapsed, link.rates, link.rate_period, link.queue)
        return elapsed

    def _delay(self, departure: float) -> float:
        delay, jitter = self._settings.delay, self._settings.jitter
        if jitter:
            delay = max(0.0, delay + self._random["jitter"].uniform(-jitter, jitter))
        arrival = max(departure + delay, self._last_arrival)
        if self._happens("reorder", self._settings.reorder):
            return arrival + REORDER_HOLD
        self._last_arrival = arrival
        return arrival

    def _damage(self, data: bytes) -> bytes:
        received = self._bit_errors.damage(data) if self._bit_errors else data
        self.counters.damaged += received is not data
        return received

    def _happens(self, effect: str, chance: float) -> bool:
        return chance > 0 and self._random[effect].random() < chance


def _loss_model(link: LinkSettings, random: Random) -> LossModel | None:
    if not link.loss:
        return None
    if link.loss < 1 and link.burst_packets:
        return PacketBursts(link.loss, link.burst_packets, random)
    if link.loss < 1 and link.burst_seconds:
        return TimedBursts(link.loss, link.burst_seconds, random)
    return IndependentLoss(link.loss, random)
