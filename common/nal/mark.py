"""The SEI that opens each key frame of a copied stream; see docs/protocol.md."""

from dataclasses import dataclass

from .sei import USER_DATA
from .syntax import H264, H265, Syntax

_UUID = bytes.fromhex("5d1b7a94c3e6482fb0d85e27a1f96c43")
_HEADERS = {H264.name: b"\x06", H265.name: b"\x4e\x01"}
_FOLLOWS_GAP, _ALWAYS = 0x01, 0x80  # the second keeps the byte from needing an escape


@dataclass(frozen=True)
class CopyMark:
    syntax: Syntax
    follows_gap: bool  # frames that others are predicted from were left out before it

    def __bytes__(self) -> bytes:
        return _start(self.syntax) + bytes([_ALWAYS | _FOLLOWS_GAP * self.follows_gap, 0x80])

    @classmethod
    def parse(cls, syntax: Syntax, unit: bytes) -> "CopyMark | None":
        start = _start(syntax)
        if not unit.startswith(start) or len(unit) == len(start):
            return None
        return cls(syntax, bool(unit[len(start)] & _FOLLOWS_GAP))


def _start(syntax: Syntax) -> bytes:
    return _HEADERS[syntax.name] + bytes([USER_DATA, len(_UUID) + 1]) + _UUID
