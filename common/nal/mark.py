"""The SEI that opens each key frame of a copied stream; see docs/protocol.md."""

from dataclasses import dataclass

from .sei import USER_DATA
from .syntax import H264, H265, Syntax

_UUID = bytes.fromhex("5d1b7a94c3e6482fb0d85e27a1f96c43")
_HEADERS = {H264.name: b"\x06", H265.name: b"\x4e\x01"}
_FOLLOWS_GAP, _IS_KEY, _ALWAYS = 0x01, 0x02, 0x80  # the last keeps the byte from needing an escape


@dataclass(frozen=True)
class CopyMark:
    syntax: Syntax
    follows_gap: bool  # frames that others are predicted from were left out before it
    is_key: bool  # or else the stream resumes here, as no key frame is to be expected

    def __bytes__(self) -> bytes:
        flags = _ALWAYS | _FOLLOWS_GAP * self.follows_gap | _IS_KEY * self.is_key
        return _start(self.syntax) + bytes([flags, 0x80])

    @classmethod
    def parse(cls, syntax: Syntax, unit: bytes) -> "CopyMark | None":
        start = _start(syntax)
        if not unit.startswith(start) or len(unit) == len(start):
            return None
        flags = unit[len(start)]
        return cls(syntax, bool(flags & _FOLLOWS_GAP), bool(flags & _IS_KEY))


def _start(syntax: Syntax) -> bytes:
    return _HEADERS[syntax.name] + bytes([USER_DATA, len(_UUID) + 1]) + _UUID
