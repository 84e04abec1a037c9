"""The SEI that tells at what size a stream of scaled pictures is shown; see docs/protocol.md."""

import struct
from dataclasses import dataclass
from fractions import Fraction

from .encoding.parameter_sets import escaped, nearest_ratio
from .picture import MACROBLOCK, VideoFormat

_UUID = bytes.fromhex("8f3c6e1ad2b74c59a4e07b15c9d3f286")
_FIELDS = struct.Struct("!4H")
_START = bytes([6, 5, len(_UUID) + _FIELDS.size]) + _UUID  # user data unregistered (H.264 D.1.7)
# The largest picture that the decoder takes.
_LONGEST_SIDE, _MOST_PIXELS = 8192, 36864 * MACROBLOCK**2


@dataclass(frozen=True)
class DisplaySize:
    width: int
    height: int
    pixel_aspect: Fraction

    @classmethod
    def of(cls, format: VideoFormat) -> "DisplaySize":
        return cls(format.width, format.height, format.pixel_aspect)

    def __bytes__(self) -> bytes:
        aspect = nearest_ratio(Fraction(self.pixel_aspect), 2**16 - 1).as_integer_ratio()
        return escaped(_START + _FIELDS.pack(self.width, self.height, *aspect) + b"\x80")

    @classmethod
    def parse(cls, unit: bytes) -> "DisplaySize | None":
        """None for any other NAL unit, and for a size that no picture can have."""
        if not unit.startswith(_START):
            return None
        body = unit[len(_START) :].replace(b"\0\0\3", b"\0\0")
        if len(body) < _FIELDS.size:
            return None
        width, height, across, down = fields = _FIELDS.unpack_from(body)
        too_large = max(width, height) > _LONGEST_SIDE or width * height > _MOST_PIXELS
        if not all(fields) or width % 2 or height % 2 or too_large:
            return None
        return cls(width, height, Fraction(across, down))
