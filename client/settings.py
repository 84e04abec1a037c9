"""What a user may tell the receiver."""

from dataclasses import dataclass
from typing import get_args

from ..codec.conceal.registry import concealment
from ..common.data.message import check_max_age
from ..common.errors import BadSetting
from ..common.srtp.keys import Key
from .video.damage import DamagePolicy

SHORTEST_LATENCY, LONGEST_LATENCY = 0.001, 10.0


@dataclass(frozen=True)
class ReceiverSettings:
    latency: float = 0.15  # seconds from capture to display
    conceal: str = "astec"
    refine: str = "off"
    damaged: DamagePolicy = "mend"  # what to do with a packet that has bit errors
    key: Key | None = None
    parameter_sets: tuple[bytes, ...] = ()  # for a third-party stream that brings none
    even_pace: bool = False  # whole frames, too, wait until the latency is nearly over
    data_max_age: float | None = None  # seconds; by default the other end's, or else the usual

    def __post_init__(self) -> None:
        if not SHORTEST_LATENCY <= self.latency <= LONGEST_LATENCY:
            raise BadSetting(f"the latency must be from 1ms to {LONGEST_LATENCY:g}s")
        if self.damaged not in get_args(DamagePolicy):
            raise BadSetting(f"damaged must be one of {', '.join(get_args(DamagePolicy))}")
        check_max_age(self.data_max_age)
        concealment(self.conceal, self.refine)
