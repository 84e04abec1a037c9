"""The share of a full link that is ours by TFRC, counting only loss that is congestion."""

import math

from ..delay_meter import DelayMeter
from ..history import SentPacket
from .equation import loss_events_for, tcp_rate
from .loss_history import LossHistory
from .queue_loss import QueueLoss
from .rate_loss import RateLoss

_SEGMENT = 1200  # small packets are our own choice, and must not lower the share (cf. RFC 4828)
_CUBIC_GAIN = 2.0  # today's TCP outruns the equation's Reno; RFC 5348 calls this factor fair
_LINK_SHARE = 0.45  # under a half, so that two of us leave the queue empty
_TRAIN_SHARE = 0.85  # so that a queue of our own drains even where pairs mislead
_MOST_OF_LINK = 0.55  # beside others, whose pauses after a loss are not ours to fill
_OTHERS_SHOW = 1.2  # the link's speed over our share of a queue
_PAIR_DOUBT = 0.25  # of the jitter, which squeezes pairs together
_EVIDENCE, _EVIDENCE_MEMORY = 0.15, 3.0  # seconds
_LOSS_MEMORY = 8.0  # seconds
_SPAN = 0.5
TRICKLE = 100e3 / 8  # below it frames are single packets, which say nothing of the link's speed


class Contention:
    def __init__(self) -> None:
        self._by_queue = QueueLoss()
        self._by_rate = RateLoss()
        self._losses = LossHistory()
        self._evidence = self._evidence_at = self._link_speed = 0.0

    def take(self, settled: list[SentPacket], delay: DelayMeter, rate: float, now: float) -> bool:
        """Whether a full queue has caused a new loss event."""
        round_trip, new_event = _reaction_time(delay), False

        def first_interval() -> float:
            return 1 / loss_events_for(delay.received_rate(_SPAN), _SEGMENT, round_trip)

        if now > (self._losses.last_event_at or math.inf) + _LOSS_MEMORY:
            self._losses = LossHistory()
        for packet in settled:
            explained = self._by_queue.explains(packet)
            self._by_rate.take(packet, packet.lost and not explained, rate, now)
            if explained:
                new_event |= self._losses.add_loss(packet.sent_at, round_trip, first_interval)
            else:
                self._losses.add_arrival(packet.size / _SEGMENT)
        return new_event

    def fair_share(self, delay: DelayMeter) -> float:
        """Backing off below this would only hand the link to flows that fill its queue."""
        trains = delay.train_rate(_SPAN) or 0.0
        speed = delay.pair_rate(_SPAN) or trains
        equation = tcp_rate(_SEGMENT, _reaction_time(delay), self._losses.event_rate)
        return min(_CUBIC_GAIN * equation, _LINK_SHARE * speed, _TRAIN_SHARE * trains)

    def note_queue(self, delay: DelayMeter, elapsed: float, now: float) -> None:
        """In a queue of our own we are served at the link's whole speed."""
        speed, served = delay.pair_rate(_SPAN), delay.service_rate(_SPAN / 2)
        if speed is None or served is None:
            return
        pair_seconds = delay.packet_size / speed + _PAIR_DOUBT * delay.jitter
        if delay.packet_size / pair_seconds > _OTHERS_SHOW * served:
            self._evidence = min(self._others_seen(now) + elapsed, 4 * _EVIDENCE)
            self._evidence_at, self._link_speed = now, speed

    def is_shared(self, now: float) -> bool:
        return self._others_seen(now) > _EVIDENCE

    def ceiling(self, now: float) -> float:
        share = max(_MOST_OF_LINK * self._link_speed, TRICKLE) if self.is_shared(now) else math.inf
        return min(share, self._by_rate.limit(now))

    def _others_seen(self, now: float) -> float:
        return self._evidence * math.exp(min(0.0, self._evidence_at - now) / _EVIDENCE_MEMORY)


def _reaction_time(delay: DelayMeter) -> float:
    """The round trip; but a frame leaves as one burst, so its losses are one event."""
    return max(delay.round_trip or 0.0, delay.frame_interval)
