"""Each packet under its own RS(total, needed) code, spread over all packets of a block."""

from collections.abc import Sequence

from . import cauchy
from .payload import Share, Stripe
from .solver import Solver

_OPEN_BLOCKS = 32


def interleave(
    first: int, symbols: Sequence[bytes], needed: Sequence[int], total: int
) -> list[Stripe]:
    """`symbols` are those of consecutive media packets, starting with number `first`."""
    rows = [_shares(symbol, count, total) for symbol, count in zip(symbols, needed, strict=True)]
    return [Stripe(first, index, total, [row[index] for row in rows]) for index in range(total)]


def _shares(symbol: bytes, needed: int, total: int) -> list[Share]:
    size = -(-len(symbol) // needed)
    padded = symbol.ljust(size * needed, b"\0")
    pieces = {index: padded[index * size : (index + 1) * size] for index in range(needed)}
    parity = [cauchy.parity_of(pieces, row) for row in range(needed, total)]
    return [Share(needed, value) for value in [*pieces.values(), *parity]]


class Deinterleaver:
    def __init__(self) -> None:
        self._blocks: dict[tuple[int, int], dict[int, Stripe]] = {}

    def add(self, stripe: Stripe) -> dict[int, bytes]:
        """The symbols that this stripe completes, by media sequence number."""
        block = self._blocks.setdefault((stripe.first, len(stripe.shares)), {})
        if len(self._blocks) > _OPEN_BLOCKS:
            del self._blocks[next(iter(self._blocks))]
        if block.setdefault(stripe.index, stripe) is not stripe:
            return {}
        return {
            stripe.first + at: _join({i: s.shares[at].value for i, s in block.items()})
            for at, share in enumerate(stripe.shares)
            if share.needed == len(block)
        }


def _join(shares: dict[int, bytes]) -> bytes:
    needed, solver = len(shares), Solver()
    pieces = {index: value for index, value in shares.items() if index < needed}
    for index, value in pieces.items():
        solver.add_symbol(index, value)
    for row in shares.keys() - pieces.keys():
        pieces |= solver.add_parity(range(needed), row, shares[row])
    return b"".join(pieces[index] for index in range(needed))
