"""Loops over pixels and bits. Private: use mendcast.codec."""

from collections.abc import Sequence

def galois_multiply(a: int, b: int) -> int: ...
def galois_combine(factors: bytes, terms: Sequence[bytes]) -> bytes:
    """The weighted sum of byte strings in GF(256); short ones end in zeros."""
