"""Reed-Solomon across the packets of one frame."""

from collections.abc import Iterable, Sequence

from ...common.fec import cauchy
from ...common.fec.payload import Parity
from ...common.fec.symbol import to_symbol
from ...common.rtp.packet import MediaPacket
from .base import ParityJob, Protected


def parity_payloads(packets: Sequence[MediaPacket], rows: Iterable[int]) -> list[bytes]:
    symbols = {packet.sequence: to_symbol(packet) for packet in packets}
    return [bytes(Parity([*symbols], cauchy.parity_of(symbols, row))) for row in rows]


class AcrossPackets:
    sliding = False

    def protect(self, job: ParityJob) -> Protected:
        rows = range(job.first_row, job.first_row + job.parity)
        return Protected(job.packets, parity_payloads(job.packets, rows) if rows else [])
