"""What the transport needs to know of our encoder's stream."""

from ...codec.picture import VideoFormat
from ..frames import StreamProfile

# Bits for each pixel, and bounds in bit/s.
_USUAL = (0.1, 200e3, 2.5e6)
_HIGHEST = (1.2, 2e6, 12e6)
_FEWEST_MACROBLOCK_BITS = 2


def profile_of(format: VideoFormat) -> StreamProfile:
    def rate(per_pixel: float, low: float, high: float) -> float:
        return min(max(per_pixel * format.width * format.height * float(format.fps), low), high) / 8

    rows, columns = format.grid
    smallest = rows * columns * _FEWEST_MACROBLOCK_BITS / 8
    return StreamProfile(format.fps, rate(*_USUAL), rate(*_HIGHEST), smallest, rows)
