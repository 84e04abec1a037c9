"""The default's ceiling: a safe start, the cap, and a policer's rate. `Window` follows the link."""

from ..delay_meter import DelayMeter
from ..history import SentPacket
from ..loss_meter import FULL_QUEUE
from .base import RateLimits
from .rate_loss import RateLoss

SAFE_START = 400e3 / 8
_ANSWER_WAIT, _DOUBLING_SECONDS = 0.5, 0.25


class AutoCeiling:
    """A receiver that does not answer may be one that never will, and gets the starting rate."""

    def __init__(self, limits: RateLimits) -> None:
        self.highest = limits.highest
        self._start = limits.start
        self._rate = min(limits.start, SAFE_START)
        self._policer = RateLoss()
        self._answered = False

    @property
    def rate(self) -> float:
        return self._rate

    def on_feedback(self, settled: list[SentPacket], delay: DelayMeter, now: float) -> None:
        self._answered = True
        for packet in settled:
            self._policer.take(packet, packet.lost and packet.delay < FULL_QUEUE, now)
        self._rate = min(self.highest, self._policer.limit(now))

    def on_silence(self, since: float, delay: DelayMeter, now: float) -> None:
        if not self._answered:
            doublings = min(max(0.0, now - since - _ANSWER_WAIT) / _DOUBLING_SECONDS, 20)
            self._rate = max(self._rate, min(self._start, SAFE_START * 2**doublings))
