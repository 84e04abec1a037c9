"""One direction of a link: a queue, then loss, then delay. No I/O and no clock."""

import math
from dataclasses import dataclass
from random import Random

from .bit_errors import BitErrors
from .bottleneck import Backlog, RateQueue, TraceQueue
from .loss.base import LossModel
from .loss.independent import IndependentLoss
from .loss.packet_bursts import PacketBursts
from .loss.timed_bursts import TimedBursts
from .rate_trace import RateTrace, Row
from .settings import LinkSettings, radio_link

__all__ = ["Lane", "LaneCounters", "LinkSettings", "radio_link"]

IP_UDP_BYTES = 28
REORDER_HOLD = 0.02  # seconds
_UNMEASURED = Row(0, 0)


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
        self.is_cut = False  # while it is, all that is offered is lost
        self._random = {
            effect: Random(f"{seed} {effect}")
            for effect in ("loss", "bits", "jitter", "reorder", "duplicate")
        }
        self._rate_queue = RateQueue()
        self._trace_queue: TraceQueue | None = None
        self._rows: RateTrace | None = None
        self._backlog = Backlog()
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
        old, trace = self._settings, new.replayed
        stretch = new.trace_start, new.trace_scale
        if (trace, *stretch) != (old.replayed, old.trace_start, old.trace_scale):
            self._trace_queue = TraceQueue(trace, *stretch) if trace else None
            self._rows = trace if isinstance(trace, RateTrace) else None
            self._backlog = Backlog()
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
        if self.is_cut:
            counters.lost += 1
            return []
        elapsed = now - self._origin
        departure = self._queue(size, elapsed)
        if departure is None:
            counters.overflowed += 1
            return []
        link = self._settings
        row = self._row_at(departure)
        if self._loses(departure, row.loss):
            counters.lost += 1
            return []
        counters.delivered += 1
        if link.batch:
            departure = max(departure, link.batch * math.ceil(departure / link.batch - 1e-9))
        delay = link.delay if row.delay is None else row.delay
        arrival = self._delay(now + (departure - elapsed), delay), self._damage(data)
        if self._happens("duplicate", self._settings.duplicate):
            return [arrival, arrival]
        return [arrival]

    def rate_before(self, now: float, seconds: float) -> float | None:
        """What the link could carry in those last seconds, in bit/s; None if it has no limit."""
        link = self._settings
        elapsed = self._elapsed(now)
        if self._trace_queue:
            return self._trace_queue.mean_rate(max(elapsed - seconds, 0), max(elapsed, seconds))
        turn = int(max(elapsed - seconds / 2, 0) // link.rate_period)
        return link.rates[turn % len(link.rates)] if link.rates else None

    def measured_at(self, now: float) -> Row:
        """Its delay and loss replace the settings', where they are not None."""
        return self._row_at(self._elapsed(now))

    def _elapsed(self, now: float) -> float:
        return 0.0 if self._origin is None else now - self._origin

    def _row_at(self, elapsed: float) -> Row:
        rows = self._rows
        return rows.row_at(elapsed + self._settings.trace_start) if rows else _UNMEASURED

    def _queue(self, size: int, elapsed: float) -> float | None:
        link, waiting = self._settings, self._backlog.bytes_at(elapsed)
        if link.queue_bytes and waiting and waiting + size > link.queue_bytes:
            return None
        wait = math.inf if link.queue_bytes else link.queue
        if self._trace_queue:
            departure = self._trace_queue.admit(size, elapsed, wait)
        elif link.rates:
            departure = self._rate_queue.admit(size, elapsed, link.rates, link.rate_period, wait)
        else:
            return elapsed
        if departure is not None:
            self._backlog.add(size, departure)
        return departure

    def _loses(self, departure: float, measured: float | None) -> bool:
        if measured is not None:
            return self._happens("loss", measured)
        return self._loss is not None and self._loss.loses(departure)

    def _delay(self, departure: float, delay: float) -> float:
        if jitter := self._settings.jitter:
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
