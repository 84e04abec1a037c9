"""The levels of H.264 (annex A), which tell a decoder what a stream will ask of it."""

from typing import NamedTuple

from ..picture import VideoFormat
from .settings import BadEncoderInput


class Level(NamedTuple):
    """A row of table A-1. Sizes count macroblocks."""

    number: int
    per_second: int
    per_frame: int
    stored: int
    kilobits_per_second: int
    vertical_reach: int  # of a vector, in luma samples


_LEVELS = (
    Level(10, 1_485, 99, 396, 64, 63),
    Level(11, 3_000, 396, 900, 192, 127),
    Level(12, 6_000, 396, 2_376, 384, 127),
    Level(13, 11_880, 396, 2_376, 768, 127),
    Level(20, 11_880, 396, 2_376, 2_000, 127),
    Level(21, 19_800, 792, 4_752, 4_000, 255),
    Level(22, 20_250, 1_620, 8_100, 4_000, 255),
    Level(30, 40_500, 1_620, 8_100, 10_000, 255),
    Level(31, 108_000, 3_600, 18_000, 14_000, 511),
    Level(32, 216_000, 5_120, 20_480, 20_000, 511),
    Level(40, 245_760, 8_192, 32_768, 20_000, 511),
    Level(41, 245_760, 8_192, 32_768, 50_000, 511),
    Level(42, 522_240, 8_704, 34_816, 50_000, 511),
    Level(50, 589_824, 22_080, 110_400, 135_000, 511),
    Level(51, 983_040, 36_864, 184_320, 240_000, 511),
    Level(52, 2_073_600, 36_864, 184_320, 240_000, 511),
    Level(60, 4_177_920, 139_264, 696_320, 240_000, 511),
    Level(61, 8_355_840, 139_264, 696_320, 480_000, 511),
    Level(62, 16_711_680, 139_264, 696_320, 800_000, 511),
)
_COMMON = next(level for level in _LEVELS if level.number == 40)  # small hardware decoders end here
_UNKNOWN_BITRATE = 10e6  # rules out the levels below 3, which allow little


def choose_level(format: VideoFormat, references: int, max_bitrate: float | None = None) -> Level:
    """The lowest level that holds the stream; the highest if only its rates are too much."""
    rows, columns = format.grid
    size = rows * columns
    large_enough = [
        level
        for level in _LEVELS
        if max(size, max(rows, columns) ** 2 / 8) <= level.per_frame
        and size * references <= level.stored
    ]
    if not large_enough:
        raise BadEncoderInput(
            f"{format.width}x{format.height} with {references} reference frame(s)"
            " is larger than any H.264 level allows"
        )
    fast_enough = (
        level
        for level in large_enough
        if size * format.fps <= level.per_second
        and (max_bitrate or _UNKNOWN_BITRATE) <= 1000 * level.kilobits_per_second
    )
    return next(fast_enough, large_enough[-1])


def most_references(format: VideoFormat) -> int:
    """As many as level 4.0 stores, or the higher level that the format needs anyway."""
    rows, columns = format.grid
    return max(choose_level(format, 1).stored, _COMMON.stored) // (rows * columns)
