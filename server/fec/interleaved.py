"""Each media packet under its own RS(N, v) code, spread over all N packets that are sent."""

import heapq
from collections.abc import Sequence

from ...common.fec.cauchy import SPAN
from ...common.fec.interleaving import interleave
from ...common.fec.payload import SHARE_HEAD_BYTES, STRIPE_HEAD_BYTES
from ...common.fec.symbol import to_symbol
from ..path.channel import Channel
from . import residual
from .base import ParityJob, Protected


class Interleaved:
    sliding = False

    def protect(self, job: ParityJob) -> Protected:
        symbols = [to_symbol(packet) for packet in job.packets]
        sizes = [len(symbol) for symbol in symbols]
        room = job.largest_payload - STRIPE_HEAD_BYTES - SHARE_HEAD_BYTES * len(sizes)
        plain = len(sizes)
        while plain + job.parity <= SPAN and _stripe_bytes(sizes, [plain] * len(sizes)) > room:
            plain += 1
        total = plain + job.parity
        if total > SPAN:  # the shares' headers alone would fill so small a packet
            return Protected(job.packets, [])
        needed = _strengths(sizes, job.harm(), total, plain, job.channel)
        stripes = interleave(job.packets[0].sequence, symbols, needed, total)
        return Protected([], [bytes(stripe) for stripe in stripes])


def _stripe_bytes(sizes: Sequence[int], needed: Sequence[int]) -> int:
    return sum(-(-size // count) for size, count in zip(sizes, needed, strict=True))


def _strengths(
    sizes: Sequence[int], harm: Sequence[float], total: int, plain: int, channel: Channel
) -> list[int]:
    """Spends the bytes of equal codes RS(total, plain) where they prevent the most harm."""
    equal, needed = [plain] * len(sizes), [total] * len(sizes)
    spare = _stripe_bytes(sizes, equal) - _stripe_bytes(sizes, needed)
    lost = [0.0, *(residual.interleaved(channel, total, count) for count in range(1, total + 1))]

    def best_step(at: int) -> tuple[float, int, int, int]:
        """Under bursts the first steps gain little, so look past them."""
        steps: list[tuple[float, int, int, int]] = []
        for count in range(max(1, plain // 2), needed[at]):
            cost = -(-sizes[at] // count) + (-sizes[at] // needed[at])
            if cost <= spare:
                gain = harm[at] * (lost[needed[at]] - lost[count])
                steps.append((-gain / max(cost, 0.5), at, count, cost))
        return min(steps, default=(0.0, at, needed[at], 0))

    offers = sorted(best_step(at) for at in range(len(sizes)))
    while offers and offers[0][0] < 0:
        _, at, count, cost = heapq.heappop(offers)
        if cost <= spare:
            needed[at], spare = count, spare - cost
        heapq.heappush(offers, best_step(at))

    def expected_harm(codes: list[int]) -> float:
        return sum(weight * lost[count] for weight, count in zip(harm, codes, strict=True))

    return min(equal, needed, key=expected_harm)
