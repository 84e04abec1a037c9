"""TFRC as RFC 5348 has it, with the loss history kept at the sender (its section 7)."""

import math

from ..delay_meter import DelayMeter
from ..history import SentPacket
from .base import RateLimits
from .equation import loss_events_for, tcp_rate
from .loss_history import LossHistory
from .no_feedback import NoFeedbackTimer

_LONGEST_BACKOFF = 64.0  # t_mbi


class Tfrc:
    def __init__(self, limits: RateLimits) -> None:
        self.limits = limits
        self.highest = limits.highest
        self.losses = LossHistory()
        self._allowed = float(limits.packet_size)
        self._last_doubled: float | None = None
        self._receive_rates = [(math.inf, math.inf)]  # X_recv_set: (when, rate)
        self._most_received = 0.0
        self._newest_at = self._unlimited_at = -math.inf  # sending times of settled packets
        self._timer = NoFeedbackTimer()

    @property
    def rate(self) -> float:
        return self._allowed

    def on_feedback(self, settled: list[SentPacket], delay: DelayMeter, now: float) -> None:
        if (round_trip := delay.round_trip) is None:
            return
        # Frames come in bursts, so a round trip alone may hold all of one or none.
        received = delay.received_rate(max(round_trip, 2 * delay.frame_interval))
        self._most_received = max(self._most_received, received)
        new_event = self._count_losses(settled, round_trip, delay.packet_size)
        if self._last_doubled is None:
            self._last_doubled, self._receive_rates = now, [(now, math.inf)]
            self._set(self._initial_rate(round_trip), delay)
            return
        for packet in settled:
            self._newest_at = packet.sent_at
            self._unlimited_at = self._unlimited_at if packet.data_limited else packet.sent_at
        # Section 8.2.1: for the whole round trip that the feedback covers.
        data_limited = self._unlimited_at < self._newest_at - round_trip
        limit = self._receive_limit(received, data_limited, new_event, round_trip, now)
        if self.losses.event_rate > 0:
            self._set(self._after_loss(self._equation(delay), limit, round_trip, now), delay)
        elif now - self._last_doubled >= round_trip:
            self._last_doubled = now
            self._set(self._before_loss(limit, round_trip), delay)

    def on_silence(self, since: float, delay: DelayMeter, now: float) -> None:
        if self._timer.expired(since, delay, self._allowed, now):
            # Each branch of section 4.4 halves whichever limit was in force.
            self._set(self._allowed / 2, delay)
            self._receive_rates = [(now, self._allowed / 2)]

    def _before_loss(self, limit: float, round_trip: float) -> float:
        """The rate for the next round trip."""
        return max(min(2 * self._allowed, limit), self._initial_rate(round_trip))

    def _after_loss(self, equation: float, limit: float, round_trip: float, now: float) -> float:
        return min(equation, limit)

    def _count_losses(self, settled: list[SentPacket], round_trip: float, size: float) -> bool:
        new_event = False
        target = max(self._most_received, 0.5 * size / round_trip)  # section 6.3.1
        for packet in settled:
            if packet.lost:
                new_event |= self.losses.add_loss(
                    packet.sent_at,
                    round_trip,
                    lambda: 1 / loss_events_for(target, size, round_trip),
                )
            else:
                self.losses.add_arrival()
        return new_event

    def _receive_limit(
        self, received: float, data_limited: bool, new_event: bool, round_trip: float, now: float
    ) -> float:
        if not data_limited:
            recent = [entry for entry in self._receive_rates if entry[0] > now - 2 * round_trip]
            self._receive_rates = [*recent, (now, received)]
            return 2 * max(rate for _, rate in self._receive_rates)
        known = max((rate for _, rate in self._receive_rates if rate < math.inf), default=0.0)
        best = max(known / 2, 0.85 * received) if new_event else max(known, received)
        self._receive_rates = [(now, best)]
        return best if new_event else 2 * best

    def _equation(self, delay: DelayMeter) -> float:
        return tcp_rate(delay.packet_size, delay.round_trip or 1.0, self.losses.event_rate)

    def _initial_rate(self, round_trip: float) -> float:
        size = self.limits.packet_size
        return min(4 * size, max(2 * size, 4380)) / round_trip

    def _set(self, rate: float, delay: DelayMeter) -> None:
        self._allowed = min(max(rate, delay.packet_size / _LONGEST_BACKOFF), self.highest)
