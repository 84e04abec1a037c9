"""A coded frame's way into packets: RFC 6184 payloads, then parity."""

from functools import partial

from ...common.fec.cauchy import SPAN
from ...common.rtp import h264_payload
from ...common.rtp.packet import Flow, MediaPacket
from ..allocation.planner import Planner
from ..rtp.packetiser import Outbox
from ..rtp.peer import Peer
from ..video.encoder import EncodeResult
from .base import ParityJob, Unprotected, blocks


class Packetiser:
    def __init__(self, outbox: Outbox, peer: Peer, planner: Planner) -> None:
        self._outbox = outbox
        self._peer = peer
        self._planner = planner

    def packets_of(self, coded: EncodeResult) -> list[MediaPacket]:
        payloads = [h264_payload.aggregate(coded.headers)] if coded.headers else []
        payloads += [payload for pieces in self._fragments(coded) for payload in pieces]
        return self._outbox.number(payloads, coded.order.timestamp)

    def send(
        self, coded: EncodeResult, packets: list[MediaPacket], oldest: int, filled: bool, now: float
    ) -> None:
        """Sliding parity reaches back to packet `oldest`."""
        outbox = self._outbox
        scheme = self._planner.scheme if self._peer.takes_parity else Unprotected()
        for span, parity in blocks(len(packets), self._planner.plan, filled):
            block = packets[span]
            first = block[0].sequence
            job = ParityJob(
                packets=block,
                parity=parity,
                first_row=outbox.next_sequence[Flow.PARITY],
                unacknowledged=outbox.kept(max(oldest, first - SPAN), first),
                harm=partial(self._harm, coded, span),
                channel=self._peer.channel,
                largest_payload=self._planner.largest_payload,
            )
            protected = scheme.protect(job)
            for packet in protected.media:
                outbox.send_media(packet, now)
            for payload in protected.parity:
                outbox.send_parity(payload, block[-1], now)

    def _fragments(self, coded: EncodeResult) -> list[list[bytes]]:
        limit = self._planner.largest_slice
        return [h264_payload.fragment(unit, limit) for unit in coded.frame.slices]

    def _harm(self, coded: EncodeResult, span: slice) -> list[float]:
        """A lost fragment costs its whole slice, and lost parameter sets the whole frame."""
        slices = zip(coded.harm, self._fragments(coded), strict=True)
        harm = [float(of_slice) for of_slice, pieces in slices for _ in pieces]
        return ([sum(harm)] * bool(coded.headers) + harm)[span]
