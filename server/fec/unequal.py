"""Parity across packets that is stronger where a loss would do more harm."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...common.fec.payload import HEAD_BYTES
from ..path.channel import Channel
from . import residual
from .across import parity_payloads
from .base import ParityJob, Protected

_HEADER_COST = 50 + HEAD_BYTES  # about what a parity packet costs beyond its longest packet


class UnequalParity:
    """Ranks packets by harm, cuts them into two classes, and gives each its own block code.

    The parity bytes are at most those of one code over all packets, which is also a candidate.
    """

    sliding = False

    def protect(self, job: ParityJob) -> Protected:
        if not job.parity:
            return Protected(job.packets, [])
        harm = np.array(job.harm())
        ranked = [int(at) for at in np.argsort(-harm, kind="stable")]
        sizes = [len(job.packets[at].payload) + _HEADER_COST for at in ranked]
        total_harm = np.concatenate([[0.0], np.cumsum(harm[ranked])])

        def expected_harm(split: tuple[int, int, int]) -> float:
            cut, strong, weak = split
            upper = total_harm[cut] * _left_lost(job.channel, cut, strong)
            rest = total_harm[-1] - total_harm[cut]
            return float(upper + rest * _left_lost(job.channel, len(ranked) - cut, weak))

        cut, strong, weak = min(_splits(sizes, job.parity), key=expected_harm)
        payloads: list[bytes] = []
        for members, count in ((ranked[:cut], strong), (ranked[cut:], weak)):
            row = job.first_row + len(payloads)
            packets = [job.packets[at] for at in sorted(members)]
            payloads += parity_payloads(packets, range(row, row + count))
        return Protected(job.packets, payloads)


def _splits(sizes: Sequence[int], parity: int) -> Iterator[tuple[int, int, int]]:
    """The size of the upper class, its parity packets, and those of the lower class."""
    parity_bytes = parity * max(sizes)
    yield len(sizes), parity, 0
    for cut in range(1, len(sizes), max(1, len(sizes) // 16)):
        for strong in range(1, parity + 1, max(1, parity // 8)):
            weak = (parity_bytes - strong * max(sizes[:cut])) // max(sizes[cut:])
            yield cut, strong, min(weak, len(sizes) - cut + parity)


def _left_lost(channel: Channel, media: int, parity: int) -> float:
    return residual.across_packets(channel, media + parity, media) if media else 0.0
