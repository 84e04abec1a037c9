"""The RTP header extension (RFC 8285) that numbers a bonded sender's packets on each path."""

import struct
from typing import NamedTuple

PATH_NUMBERS = 256
MOST_PATHS = 16  # at once
_OPENING = bytes([0xBE, 0xDE, 0, 1, 0x12])  # one word, which holds element 1 with three bytes
_LAYOUT = struct.Struct(f"!{len(_OPENING)}sBH")
PATH_TAG_BYTES = _LAYOUT.size
_FIRST_SSRC = 16  # past those of the flows


class PathTag(NamedTuple):
    path: int
    sequence: int  # counts the packets of all flows on that path

    def __bytes__(self) -> bytes:
        return _LAYOUT.pack(_OPENING, self.path, self.sequence % 2**16)

    @classmethod
    def parse(cls, extension: bytes) -> "PathTag | None":
        """None for any other extension."""
        if len(extension) != PATH_TAG_BYTES or not extension.startswith(_OPENING):
            return None
        return cls(*_LAYOUT.unpack(extension)[1:])


def path_ssrc(ssrc: int, path: int) -> int:
    """What stands for a path in reports about it (from the media's SSRC) and on it."""
    return (ssrc + _FIRST_SSRC + path) % 2**32
