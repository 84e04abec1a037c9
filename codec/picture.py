"""Pictures, and the facts needed to show them."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Plane = NDArray[np.uint8]

MACROBLOCK = 16
UNSPECIFIED = 2  # the ITU-T H.273 code for an unknown colour property


@dataclass(frozen=True)
class VideoFormat:
    """Width and height are even; the colour properties are ITU-T H.273 codes."""

    width: int
    height: int
    fps: Fraction = Fraction(30)
    pixel_aspect: Fraction = Fraction(1)
    full_range: bool = False
    primaries: int = UNSPECIFIED
    transfer: int = UNSPECIFIED
    matrix: int = UNSPECIFIED

    @property
    def grid(self) -> tuple[int, int]:
        """Rows and columns of macroblocks."""
        return -(-self.height // MACROBLOCK), -(-self.width // MACROBLOCK)


@dataclass(frozen=True, eq=False)
class Picture:
    """8-bit 4:2:0 planes with any row stride. A picture is shared, so nobody writes to it."""

    y: Plane
    u: Plane
    v: Plane

    @property
    def width(self) -> int:
        return self.y.shape[1]

    @property
    def height(self) -> int:
        return self.y.shape[0]

    @property
    def planes(self) -> tuple[Plane, Plane, Plane]:
        return self.y, self.u, self.v

    @classmethod
    def from_i420(cls, data: bytes | bytearray | memoryview, width: int, height: int) -> "Picture":
        """View packed planes without copying them."""
        samples, luma = np.frombuffer(data, np.uint8), width * height
        u, v = samples[luma:].reshape(2, height // 2, width // 2)
        return cls(samples[:luma].reshape(height, width), u, v)

    def to_i420(self) -> bytes:
        return b"".join(plane.tobytes() for plane in self.planes)
