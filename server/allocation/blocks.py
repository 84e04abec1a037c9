"""How the planned parity is shared out over a frame of the size that it turned out to have."""

from collections.abc import Iterator

from .plan import Plan

BLOCK_PACKETS = 64  # a larger frame is protected in several blocks


def blocks(count: int, plan: Plan, filled: bool) -> Iterator[tuple[slice, int]]:
    """Cuts a frame of `count` packets into blocks, each with its number of parity packets.

    A frame that has not `filled` its allowance keeps the parity that was paid for, within reason.
    """
    scaled = plan.parity * count / plan.media
    if count > plan.media + 1 or not filled:
        parity = round(scaled) if count > plan.media else min(plan.parity, int(scaled) + 2)
    else:
        parity = plan.parity
    return cut_into_blocks(count, parity)


def cut_into_blocks(count: int, parity: int) -> Iterator[tuple[slice, int]]:
    pieces = -(-max(count, parity) // BLOCK_PACKETS)
    for piece in range(min(pieces, count)):
        span = slice(count * piece // min(pieces, count), count * (piece + 1) // min(pieces, count))
        yield span, -(-parity // pieces)
