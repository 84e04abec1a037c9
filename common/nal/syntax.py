"""What the first bytes of a NAL unit say, in either codec."""

from collections.abc import Container
from dataclasses import dataclass
from typing import Literal

CodecName = Literal["h264", "h265"]


@dataclass(frozen=True)
class Syntax:
    """Units are given by their types."""

    name: CodecName
    title: str
    ffmpeg_name: str
    header_bytes: int
    slices: Container[int]
    parameter_sets: tuple[int, ...]  # in the order in which a decoder needs them
    sei: int
    openers: Container[int]  # after a slice, these belong to the next frame
    useless: Container[int]  # delimiters, filler, and the types that RTP takes for itself

    def type_of(self, unit: bytes) -> int:
        return unit[0] & 0x1F if self.header_bytes == 1 else unit[0] >> 1 & 0x3F

    def is_slice(self, unit: bytes) -> bool:
        return self.type_of(unit) in self.slices

    def is_sound(self, unit: bytes) -> bool:
        """Whether a decoder has any use for it."""
        whole = len(unit) >= self.header_bytes and unit[0] < 0x80
        return whole and self.type_of(unit) not in self.useless

    def opens_frame(self, unit: bytes) -> bool:
        """If a slice came before it. In both codecs, a first slice's header begins with a one."""
        if self.header_bytes == 2 and len(unit) > 1 and int.from_bytes(unit[:2]) & 0x1F8:
            return False  # of a higher layer
        if self.is_slice(unit):
            return unit[self.header_bytes : self.header_bytes + 1] >= b"\x80"
        return self.type_of(unit) in self.openers


H264 = Syntax(
    "h264",
    "H.264",
    "h264",
    header_bytes=1,
    slices=(1, 2, 5),
    parameter_sets=(7, 8),
    sei=6,
    openers=(6, 7, 8, 9, 15),
    useless=(0, 9, 12, *range(24, 32)),
)
H265 = Syntax(
    "h265",
    "H.265",
    "hevc",
    header_bytes=2,
    slices=(*range(10), *range(16, 22)),
    parameter_sets=(32, 33, 34),
    sei=39,
    openers=(32, 33, 34, 35, 39),
    useless=(35, 38, *range(48, 64)),
)
SYNTAXES = {syntax.name: syntax for syntax in (H264, H265)}
