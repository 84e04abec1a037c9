"""The header of a YUV4MPEG2 stream."""

import re
from dataclasses import dataclass
from fractions import Fraction

from ..codec.picture import VideoFormat
from ..common.errors import MediaError
from ..common.limits import FPS_RULE, LONGEST_SIDE, nearest_fps, require_size

MAGIC = b"YUV4MPEG2 "
FRAME_MARK = b"FRAME\n"

_COLOUR = re.compile(r"(mono|411|420|422|444)(jpeg|mpeg2|paldv|alpha)?(?:p?(9|10|12|14|16))?")
_CHROMA_STEPS = {"411": (4, 1), "420": (2, 2), "422": (2, 1), "444": (1, 1)}


@dataclass(frozen=True)
class Y4mHeader:
    format: VideoFormat  # as stored, so the size may be odd
    pixel_format: str  # FFmpeg's name
    plane_shapes: tuple[tuple[int, int], ...]  # rows, and bytes in a row
    field_order: str | None  # "tff" or "bff"; None when progressive

    @property
    def frame_bytes(self) -> int:
        return sum(rows * row_bytes for rows, row_bytes in self.plane_shapes)


def format_header(format: VideoFormat) -> bytes:
    fps, aspect = format.fps, format.pixel_aspect
    return MAGIC + (
        f"W{format.width} H{format.height} F{fps.numerator}:{fps.denominator} Ip "
        f"A{aspect.numerator}:{aspect.denominator} C420mpeg2 "
        f"XCOLORRANGE={'FULL' if format.full_range else 'LIMITED'}\n"
    ).encode("ascii")


def parse_header(line: bytes) -> Y4mHeader:
    """`line` starts with MAGIC. Unknown tags are ignored."""
    words = line.decode("ascii", "replace").split()[1:]
    tags = {word[0]: word[1:] for word in words}
    width, height = _side(tags, "W"), _side(tags, "H")
    require_size("the Y4M stream", width, height)
    fps = _ratio(tags, "F") or Fraction(30)
    if fps != nearest_fps(fps):
        raise MediaError(f"the Y4M header has a frame rate of F{tags['F']}: {FPS_RULE}")
    pixel_format, shapes = _layout(tags.get("C", "420"), width, height)
    format = VideoFormat(
        width,
        height,
        fps,
        pixel_aspect=_ratio(tags, "A") or Fraction(1),
        full_range="XCOLORRANGE=FULL" in words,
    )
    return Y4mHeader(format, pixel_format, shapes, {"t": "tff", "b": "bff"}.get(tags.get("I", "")))


def _side(tags: dict[str, str], tag: str) -> int:
    text = tags.get(tag, "")
    if not re.fullmatch(r"\d{1,9}", text) or not 0 < int(text) <= LONGEST_SIDE:
        raise MediaError(f"the Y4M header needs {tag} from 1 to {LONGEST_SIDE}, not {text[:20]!r}")
    return int(text)


def _ratio(tags: dict[str, str], tag: str) -> Fraction | None:
    match = re.fullmatch(r"(\d{1,10})(?::(\d{1,10}))?", tags.get(tag, "0:0"))
    if match is None:
        raise MediaError(f"the Y4M header's {tag} is not a ratio: {tags[tag][:20]!r}")
    numerator, denominator = int(match[1]), int(match[2] or 1)
    return Fraction(numerator, denominator) if numerator and denominator else None


def _layout(colour: str, width: int, height: int) -> tuple[str, tuple[tuple[int, int], ...]]:
    match = _COLOUR.fullmatch(colour)
    if match is None or (match[1] == "411" and colour != "411"):
        raise MediaError(f"the Y4M colour format {colour[:20]!r} is unknown")
    sampling, alpha, depth = match[1], match[2] == "alpha", match[3]
    sample_bytes, suffix = (2, f"{depth}le") if depth else (1, "")
    luma = height, width * sample_bytes
    if sampling == "mono":
        return f"gray{suffix}", (luma,)
    across, down = _CHROMA_STEPS[sampling]
    chroma = -(-height // down), -(-width // across) * sample_bytes
    if alpha:
        return f"yuva{sampling}p{suffix}", (luma, chroma, chroma, luma)
    return f"yuv{sampling}p{suffix}", (luma, chroma, chroma)
