"""All that passes between a transport and a side stream, such as sound or data."""

import math
from dataclasses import dataclass
from typing import Protocol

from ..rtp.packet import Flow, RtpPacket


@dataclass(frozen=True, slots=True)
class SidePacket:
    """The transport numbers it, so a copy has a sequence number of its own."""

    payload: bytes  # never empty
    timestamp: int = 0  # on the side stream's own clock
    marker: bool = False
    is_copy: bool = False  # of the one before: with several paths, it should take another


@dataclass(frozen=True, slots=True, kw_only=True)
class LinkState:
    """What one end knows of the link just now."""

    # Whether the other end takes this flow; None until a mendcast program has spoken there.
    understood: bool | None
    is_silent: bool  # the other end should have been heard by now
    largest_payload: int
    overhead: int  # bytes that the wire adds to a payload
    round_trip: float | None = None
    loss: float = 0.0  # from the sender to the receiver, before repair
    rate: float = math.inf  # bytes a second for all flows; nothing measures the way back
    credit: float = math.inf  # bytes that may leave now; a receiver sends no more than it got
    video_timestamp: int | None = None  # of a picture captured now; a receiver estimates it


class SideStream(Protocol):
    """It does no I/O and reads no clock. It keeps its own rate in bounds: video gives way."""

    @property
    def flow(self) -> Flow: ...

    @property
    def next_deadline(self) -> float:
        """`poll` is called once this has come, and not before."""
        ...

    def poll(self, link: LinkState, now: float) -> list[SidePacket]:
        """They are sent whatever `link.understood` says."""
        ...

    def receive(self, packet: RtpPacket, link: LinkState, now: float) -> None:
        """An intact packet, whose SSRC changes with the other end. May raise MalformedPacket."""
        ...
