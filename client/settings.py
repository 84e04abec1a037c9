"""What a user may tell the receiver."""

from dataclasses import dataclass

from ..codec.conceal.registry import concealment
from ..common.errors import BadSetting
from ..common.secrecy.keys import Key

SHORTEST_LATENCY, LONGEST_LATENCY = 0.001, 10.0


@dataclass(frozen=True)
class ReceiverSettings:
    latency: float = 0.15  # seconds from capture to display
    conceal: str = "astec"
    refine: str = "off"
    key: Key | None = None

    def __post_init__(self) -> None:
        if not SHORTEST_LATENCY <= self.latency <= LONGEST_LATENCY:
            raise BadSetting(f"the latency must be from 1ms to {LONGEST_LATENCY:g}s")
        concealment(self.conceal, self.refine)
