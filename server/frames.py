"""All that passes between the transport and a maker of encoded frames."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from ..common.nal.syntax import Syntax


@dataclass(frozen=True)
class FrameFloor:
    """The least that a frame is worth coding with. A rate too low for it gets fewer frames."""

    payload_bytes: float
    packets: int

    def on_the_wire(self, packet_overhead: int) -> float:
        return self.payload_bytes + self.packets * packet_overhead


@dataclass(frozen=True)
class StreamProfile:
    """What a maker says of its stream at the start. Rates are bytes a second."""

    fps: Fraction
    usual_rate: float  # to send at while nothing is known of the link
    highest_rate: float  # beyond which more bytes are of little use
    floor: FrameFloor
    rows: int  # the slices in a frame, if each is a row
    copied: Syntax | None = None  # the codec, if its frames come coded and cannot be sized


@dataclass(frozen=True)
class FrameSize:
    target_bytes: int | None  # None at a fixed QP
    slices: Literal["row"] | int


@dataclass(frozen=True)
class RepairFailed:
    """The next frame must not depend on any frame that the receiver may lack."""

    whole: int | None  # how many frames back the newest whole one is; None if there is none


@dataclass(frozen=True)
class Headroom:
    """What a maker that cannot size its frames goes by. Rates are bytes a second, or infinite."""

    wait: float  # seconds that the next frame would queue
    speed: float  # at which it would then cross
    time_left: float  # seconds that it has for both
    most_rate: float  # of video, that the link just carries
    fitting_rate: float  # and that leaves room for repair and key frames


@dataclass(frozen=True)
class Allocation:
    """What the transport allows the next frame, and what it knows of the earlier ones."""

    timestamp: int
    captured_at: float
    size: FrameSize
    intra_size: FrameSize  # for a frame that has nothing to predict from
    failure: RepairFailed | None
    lasting_loss: float  # the chance that parity leaves a slice lost
    resends: bool  # whether what parity leaves lost is sent again
    unanswered: bool  # no mendcast receiver is there, so one may join at any time
    damaged_packets: int  # with bit errors, by the receiver's count
    may_scale: bool = False  # the receiver brings a smaller picture back to the source's size
    time_left: float = math.inf  # seconds that a frame has, once coded, for crossing and repair
    headroom: Headroom | None = None  # for a copied stream, in place of the sizes
    takes_copies: bool | None = None  # the receiver does; None until a mendcast one answers


@dataclass(frozen=True)
class OutgoingFrame:
    """An encoded frame, as the transport takes it."""

    timestamp: int
    captured_at: float
    headers: Sequence[bytes]  # parameter sets and SEI
    slices: Sequence[bytes]
    key: bool
    restarts: bool  # it answers a `RepairFailed`
    harm: Callable[[], Sequence[float]]  # for each slice, the distortion that its loss would add
    floor: FrameFloor | None = None  # from this frame on, in place of the profile's
    note: bytes | None = None  # the unit of a `FrameNote`
