"""The interface of a congestion controller."""

from dataclasses import dataclass
from typing import Protocol

from ..delay_meter import DelayMeter
from ..history import SentPacket


@dataclass(frozen=True)
class RateLimits:
    start: float  # before any feedback, unless the method says otherwise
    highest: float
    packet_size: int


class Congestion(Protocol):
    highest: float

    @property
    def rate(self) -> float: ...

    def on_feedback(self, settled: list[SentPacket], delay: DelayMeter, now: float) -> None:
        """`settled` holds the packets whose fate has just become known, in sending order."""

    def on_silence(self, since: float, delay: DelayMeter, now: float) -> None:
        """Called now and then while the packets sent from `since` on are unanswered."""


class FixedRate:
    def __init__(self, limits: RateLimits) -> None:
        self.rate = self.highest = limits.highest

    def on_feedback(self, settled: list[SentPacket], delay: DelayMeter, now: float) -> None:
        pass

    def on_silence(self, since: float, delay: DelayMeter, now: float) -> None:
        pass
