"""A Reed-Solomon code in Cauchy form: any r rows rebuild any r missing columns.

Rows and columns are taken modulo `SPAN`, so the same matrix serves blocks and sliding windows.
"""

from collections.abc import Mapping

from ...codec import galois

SPAN = 128

_MATRIX = [
    bytes(galois.inverse((SPAN + row) ^ column) for column in range(SPAN)) for row in range(SPAN)
]


def factors(row: int) -> bytes:
    """Index the result by column modulo `SPAN`."""
    return _MATRIX[row % SPAN]


def parity_of(symbols: Mapping[int, bytes], row: int) -> bytes:
    """`symbols` maps columns, which lie within `SPAN` of each other, to their contents."""
    of_row = factors(row)
    return galois.combine(bytes(of_row[column % SPAN] for column in symbols), [*symbols.values()])
