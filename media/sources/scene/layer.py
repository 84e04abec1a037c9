"""Painted cut-outs, laid over a frame at quarter-pixel positions."""

import numpy as np
from numpy.typing import NDArray

from ....codec.picture import Picture, Plane

Field = NDArray[np.float32]

_TO_YUV = np.array(  # BT.709, limited range
    [[46.56, 156.63, 15.81], [-25.66, -86.34, 112.0], [112.0, -101.73, -10.27]], np.float32
)
_BLACK = np.array([16, 128, 128], np.float32)
_CUBIC = {  # Catmull-Rom weights for each quarter of a pixel
    1: (-0.0703125, 0.8671875, 0.2265625, -0.0234375),
    2: (-0.0625, 0.5625, 0.5625, -0.0625),
    3: (-0.0234375, 0.2265625, 0.8671875, -0.0703125),
}


class Layer:
    def __init__(self, rgba: Field) -> None:
        """Rows, columns (both even) and straight RGBA from 0 to 1. The sides wrap around."""
        self.width = rgba.shape[1]
        alpha = np.ascontiguousarray(rgba[..., 3])
        # Not a matrix product, whose rounding depends on the CPU.
        mixed = sum(_TO_YUV[:, at, None, None] * rgba[..., at] for at in range(3))
        y, u, v = (mixed + _BLACK[:, None, None]) * alpha
        small = _halve(alpha)
        self._planes = _Cutout(y, alpha), _Cutout(_halve(u), small), _Cutout(_halve(v), small)

    def draw(self, canvas: Picture, x: float, y: float) -> None:
        for cutout, plane, scale in zip(self._planes, canvas.planes, (4, 2, 2), strict=True):
            cutout.draw(plane, round(x * scale), round(y * scale))

    def tile(self, canvas: Picture, travelled: float, y: float) -> None:
        """Draw an endless strip that has moved `travelled` pixels to the left."""
        x = -(round(travelled * 4) / 4 % self.width)
        while x < canvas.width:
            self.draw(canvas, x, y)
            x += self.width


class _Cutout:
    """One plane, premultiplied. Each fractional shift is worked out once."""

    def __init__(self, colour: Field, alpha: Field) -> None:
        self._both = _soften(np.stack([colour, 256 * (1 - alpha)]))
        self._opaque = bool(alpha.min() == 1)
        self._shifted: dict[tuple[int, int], tuple[Plane, NDArray[np.uint16]]] = {}

    def draw(self, plane: Plane, quarter_x: int, quarter_y: int) -> None:
        (x, phase_x), (y, phase_y) = divmod(quarter_x, 4), divmod(quarter_y, 4)
        _, height, width = self._both.shape
        if x + width <= 0 or y + height <= 0 or x >= plane.shape[1] or y >= plane.shape[0]:
            return
        target = plane[max(y, 0) : y + height, max(x, 0) : x + width]
        top, left = max(-y, 0), max(-x, 0)
        window = slice(top, top + target.shape[0]), slice(left, left + target.shape[1])
        colour, through = self._at(phase_x, phase_y)
        if self._opaque:
            target[:] = colour[window]
        else:
            behind = target * through[window]
            behind >>= 8
            np.add(behind, colour[window], out=target, casting="unsafe")

    def _at(self, phase_x: int, phase_y: int) -> tuple[Plane, NDArray[np.uint16]]:
        if (phase_x, phase_y) not in self._shifted:
            colour, through = _shift(_shift(self._both, phase_x, 2), phase_y, 1) + 0.5
            through = through.clip(0, 256).astype(np.uint16)
            colour = colour.clip(0, 255 - (255 * through >> 8))  # so that no blend can overflow
            self._shifted[phase_x, phase_y] = colour.astype(np.uint8), through
        return self._shifted[phase_x, phase_y]


def _soften(fields: Field) -> Field:
    """What a lens does to painted edges."""
    soft = 2 * fields + np.roll(fields, 1, 2) + np.roll(fields, -1, 2)
    soft[:, 1:-1] = (soft[:, :-2] + 2 * soft[:, 1:-1] + soft[:, 2:]) / 4
    return np.asarray(soft / 4, np.float32)


def _shift(field: Field, quarters: int, axis: int) -> Field:
    if not quarters:
        return field
    shifted = np.zeros_like(field)
    for step, weight in enumerate(_CUBIC[quarters], -1):
        shifted += weight * np.roll(field, step, axis)
    return shifted


def _halve(field: Field) -> Field:
    rows = field[::2] + field[1::2]
    return np.asarray((rows[:, ::2] + rows[:, 1::2]) / 4, np.float32)
