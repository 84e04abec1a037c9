"""Adds parity to a frame's packets, by the chosen scheme."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ...common.fec import payload, symbol
from ...common.fec.cauchy import SPAN
from ...common.rtp.packet import FRAMING_BYTES, MediaPacket
from ..path.channel import Channel
from ..path.pacer import Outgoing
from ..rtp.packetiser import Harm, Packetiser
from ..settings import SenderSettings
from .across import parity_payloads
from .base import ParityJob
from .registry import METHODS

PARITY_EXTRA = payload.HEAD_BYTES + symbol.HEAD_BYTES


class Protector:
    def __init__(self, settings: SenderSettings) -> None:
        self._scheme = METHODS[settings.fec]()
        self.sliding = self._scheme.sliding
        self._largest_payload = settings.mtu - FRAMING_BYTES
        # Parity is a little longer than what it covers, and must fit as well.
        mask = payload.MAX_MASK_BYTES if settings.fec in ("unequal", "paper") else 0
        self.largest_slice = self._largest_payload - PARITY_EXTRA - mask

    def protect(
        self,
        packets: list[MediaPacket],
        harm: Harm,
        blocks: Iterable[tuple[slice, int]],
        packetiser: Packetiser,
        oldest: int,
        channel: Channel,
    ) -> Iterator[Outgoing]:
        """Each block has its number of parity packets. Sliding parity reaches back to `oldest`."""
        for span, parity in blocks:
            block = packets[span]
            first = block[0].sequence
            job = ParityJob(
                packets=block,
                parity=parity,
                first_row=packetiser.next_parity,
                unacknowledged=packetiser.kept(max(oldest, first - SPAN), first),
                harm=lambda span=span: harm()[span],
                channel=channel,
                largest_payload=self._largest_payload,
            )
            protected = self._scheme.protect(job)
            yield from map(packetiser.media, protected.media)
            yield from (packetiser.parity(payload, block[-1]) for payload in protected.parity)

    def spares(
        self, packets: list[MediaPacket], packetiser: Packetiser, oldest: int, count: int
    ) -> list[Outgoing]:
        """Packets that a frame can do without: more sliding parity, or else copies."""
        if self.sliding:
            end, first_row = packets[-1].sequence + 1, packetiser.next_parity
            window = packetiser.kept(max(min(oldest, end - 1), end - SPAN), end)
            payloads = parity_payloads(window, range(first_row, first_row + count))
            spares = [packetiser.parity(payload, packets[-1]) for payload in payloads]
        else:
            spares = [packetiser.resend(packets[at % len(packets)]) for at in range(count)]
        return [replace(packet, is_copy=True) for packet in spares]
