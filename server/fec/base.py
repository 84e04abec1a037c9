"""The interface of a parity scheme."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from ...common.rtp.packet import MediaPacket
from ..allocation.plan import Plan
from ..path.channel import Channel

BLOCK_PACKETS = 64  # a larger frame is protected in several blocks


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


def blocks(count: int, plan: Plan, filled: bool) -> Iterator[tuple[slice, int]]:
    """Cuts a frame of `count` packets into blocks, each with its number of parity packets.

    A frame that has not `filled` its budget keeps the parity that was paid for, within reason.
    """
    scaled = plan.parity * count / plan.media
    if count > plan.media + 1 or not filled:
        parity = round(scaled) if count > plan.media else min(plan.parity, int(scaled) + 2)
    else:
        parity = plan.parity
    pieces = -(-max(count, parity) // BLOCK_PACKETS)
    for piece in range(min(pieces, count)):
        span = slice(count * piece // min(pieces, count), count * (piece + 1) // min(pieces, count))
        yield span, -(-parity // pieces)
