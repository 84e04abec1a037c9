"""What the transport needs to know of our encoder's stream."""

from ...codec.picture import VideoFormat
from ..frames import FrameFloor, StreamProfile

# Bits for each pixel, and bounds in bit/s.
_USUAL = (0.1, 200e3, 2.5e6)
_HIGHEST = (1.2, 2e6, 12e6)
_FEWEST_MACROBLOCK_BITS = 2
_SLICE_HEADER_BYTES = 8
# With a packet for each row, the headers cost so much that a frame must bring more to pay them.
_FEWEST_BITS_IN_ROWS = 6


def profile_of(format: VideoFormat, in_rows: bool = False) -> StreamProfile:
    def rate(per_pixel: float, low: float, high: float) -> float:
        return min(max(per_pixel * format.width * format.height * float(format.fps), low), high) / 8

    floor = floor_of(format, in_rows)
    return StreamProfile(format.fps, rate(*_USUAL), rate(*_HIGHEST), floor, format.grid[0])


def floor_of(format: VideoFormat, in_rows: bool) -> FrameFloor:
    rows, columns = format.grid
    if in_rows:
        return FrameFloor(rows * (_SLICE_HEADER_BYTES + columns * _FEWEST_BITS_IN_ROWS / 8), rows)
    return FrameFloor(rows * columns * _FEWEST_MACROBLOCK_BITS / 8, 2)
