"""The mended stream, for outputs that take it as it was coded."""

from collections.abc import Callable
from dataclasses import dataclass

from ...common.nal.access_unit import AccessUnit


@dataclass(frozen=True)
class MendedFrame:
    frame: AccessUnit
    timestamp: int  # both as a picture's, but they rise in the order of decoding
    ticks: int
    is_copied: bool  # by `send --copy`; any other may have damage that only its picture conceals


@dataclass(frozen=True)
class EncodedOutput:
    take: Callable[[MendedFrame], None]  # is called where pictures are, and must not block
    takes_any: bool  # and not only the frames of a copied stream
    needs_pictures: bool  # of a copied stream too, which otherwise is not decoded
