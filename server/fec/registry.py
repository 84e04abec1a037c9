"""Parity schemes by name."""

from collections.abc import Callable

from .across import AcrossPackets
from .base import Scheme, Unprotected
from .interleaved import Interleaved
from .paper import PaperPolicy
from .sliding import SlidingWindow
from .unequal import UnequalParity

METHODS: dict[str, Callable[[], Scheme]] = {
    "auto": SlidingWindow,
    "off": Unprotected,
    "across": AcrossPackets,
    "interleaved": Interleaved,
    "unequal": UnequalParity,
    "paper": PaperPolicy,
}
