"""Arithmetic in GF(256), modulo x^8 + x^4 + x^3 + x^2 + 1."""

from ._core import galois_combine as combine
from ._core import galois_inverse as inverse
from ._core import galois_multiply as multiply

__all__ = ["combine", "inverse", "multiply"]
