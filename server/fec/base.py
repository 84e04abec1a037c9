"""The interface of a parity scheme."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from ...common.rtp.packet import MediaPacket
from ..path.channel import Channel


@dataclass(frozen=True)
class ParityJob:
    """The packets of one frame, or of one block of a large frame."""

    packets: Sequence[MediaPacket]
    parity: int  # how many parity packets the plan pays for
    first_row: int  # the sequence number that the first of them will have
    unacknowledged: Sequence[MediaPacket]  # earlier packets that the receiver may still lack
    harm: Callable[[], Sequence[float]]  # for each packet, the distortion that its loss would add
    channel: Channel
    largest_payload: int


@dataclass(frozen=True)
class Protected:
    """What to send: the media packets first, then the payloads of parity packets."""

    media: Sequence[MediaPacket]
    parity: Sequence[bytes]


class Scheme(Protocol):
    @property
    def sliding(self) -> bool | None:
        """Whether parity reaches across frames; None if there is no parity."""

    def protect(self, job: ParityJob) -> Protected: ...


class Unprotected:
    sliding = None

    def protect(self, job: ParityJob) -> Protected:
        return Protected(job.packets, [])
