"""Whether loss falls when the rate falls, as it does at a policer, which has no queue."""

import math
from collections import deque
from dataclasses import dataclass

from ..history import SentPacket

_SUSPICIOUS_LOSS = 0.03
_MEMORY_PACKETS = 400
_RATE_PACKETS = 64
_FEWEST_RUNS = 6
_TRIAL_SHARE = 0.92  # of the rate that got through
_TRIAL_RUNS = 8  # a trial lasts until this many runs of loss would be expected
_LONGEST_TRIAL = 1.2  # seconds
_SETTLING = 0.05  # seconds before frames follow a new rate
_DOUBLING_SECONDS = 12.0  # the limit rises slowly at first, in case the policer has gone


@dataclass
class _Trial:
    rate: float
    starts_at: float
    loss_before: float
    packets_left: float
    losses_left: float  # as many as a third of the earlier loss would bring


class RateLoss:
    """Unexplained loss starts a short trial just below the rate that gets through."""

    def __init__(self) -> None:
        self._trial: _Trial | None = None
        self._policed: tuple[float, float] | None = None  # the rate, and since when
        self._packets = self._bytes = self._lost = self._runs = 0.0
        self._in_run = False
        self._sent: deque[SentPacket] = deque(maxlen=_RATE_PACKETS)
        self._cleared_loss = 0.0
        self._was_policed = False

    def limit(self, now: float) -> float:
        if self._trial is not None:
            return self._trial.rate
        if self._policed is None:
            return math.inf
        rate, since = self._policed
        return rate * (1 + ((now - since) / _DOUBLING_SECONDS) ** 3)

    def take(self, packet: SentPacket, lost: bool, now: float) -> None:
        """`lost` leaves out the losses that a queue accounts for."""
        starts_run, self._in_run = lost and not self._in_run, lost
        keep = 1 - 1 / _MEMORY_PACKETS
        self._packets = keep * self._packets + 1
        self._bytes = keep * self._bytes + packet.size
        self._lost = keep * self._lost + lost
        self._runs = keep * self._runs + starts_run
        self._sent.append(packet)
        if self._trial is None:
            self._consider_trial(now)
        elif packet.sent_at > self._trial.starts_at:
            self._go_on(self._trial, lost, now)

    def _consider_trial(self, now: float) -> None:
        loss = self._lost / self._packets
        if self._runs >= _FEWEST_RUNS and loss > 1.6 * self._cleared_loss + _SUSPICIOUS_LOSS:
            seconds = max(self._sent[-1].sent_at - self._sent[0].sent_at, _SETTLING)
            rate = sum(packet.size for packet in self._sent) / seconds
            if self._policed is not None and rate < self._policed[0] / _TRIAL_SHARE:
                self._policed, self._cleared_loss = None, loss  # the trial was just lucky
                return
            packets = _TRIAL_RUNS * self._packets / self._runs
            if packets * self._bytes / self._packets > _LONGEST_TRIAL * rate:
                return  # a policer drops more often than this, a packet or two at a time
            if self._was_policed:  # the mean lags behind a rate that has leapt over it
                loss = max(loss, sum(packet.lost for packet in self._sent) / len(self._sent))
            lower = _TRIAL_SHARE * (1 - loss) * rate
            self._trial = _Trial(lower, now + _SETTLING, loss, packets, packets * loss / 3)

    def _go_on(self, trial: _Trial, lost: bool, now: float) -> None:
        trial.packets_left -= 1
        trial.losses_left -= lost
        if trial.losses_left <= 0:
            self._trial, self._policed, self._cleared_loss = None, None, trial.loss_before
        elif trial.packets_left <= 0:
            self._trial, self._policed, self._was_policed = None, (trial.rate, now), True
            self._packets = self._bytes = self._lost = self._runs = 0.0
