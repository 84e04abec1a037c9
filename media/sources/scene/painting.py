"""Brushes for the scene."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw

from .layer import Field

Colour = tuple[int, int, int]

_OVERSAMPLING = 2


def noise(random: Generator, rows: int, columns: int, slope: float, stretch: float = 1) -> Field:
    """Fractal noise of unit variance that wraps around. A steeper slope is smoother."""
    frequency = np.hypot(np.fft.fftfreq(rows)[:, None], stretch * np.fft.rfftfreq(columns))
    # In double precision, as the last bits of powers, sums and transforms depend on the CPU.
    amplitude = np.maximum(frequency, 0.004) ** -slope
    amplitude[0, 0] = 0
    real, imaginary = random.standard_normal((2, *amplitude.shape), np.float32) * amplitude
    field = np.fft.irfft2(real + 1j * imaginary, (rows, columns))
    return (field / field.std()).astype(np.float32)


def mix(first: Field | Colour, second: Field | Colour, share: Field) -> Field:
    """Blend two colours or pictures, pixel by pixel; `share` is clipped to 0..1."""
    start, end = np.asarray(first, np.float32), np.asarray(second, np.float32)
    return np.asarray(start + (end - start) * share.clip(0, 1)[..., None], np.float32)


def with_alpha(rgb: Field, alpha: Field) -> Field:
    """RGBA from 0 to 1, out of colours from 0 to 255."""
    return np.dstack([rgb / np.float32(255), alpha]).clip(0, 1)


def shade(colour: Colour, light: float) -> Colour:
    red, green, blue = (min(255, int(value * light)) for value in colour)
    return red, green, blue


class Sheet:
    """A transparent sheet with smooth edges. What leaves it on one side comes in on the other."""

    def __init__(self, width: int, height: int) -> None:
        self.width = width
        self._image = Image.new("RGBA", (width * _OVERSAMPLING, height * _OVERSAMPLING))
        self._draw = ImageDraw.Draw(self._image)

    def polygon(self, points: Sequence[tuple[float, float]], colour: Colour | None) -> None:
        """No colour cuts a hole."""
        for lap in {x // self.width * self.width for x, _ in points}:
            scaled = [((x - lap) * _OVERSAMPLING, y * _OVERSAMPLING) for x, y in points]
            self._draw.polygon(scaled, colour or (0, 0, 0, 0))

    def box(self, x: float, y: float, width: float, height: float, colour: Colour | None) -> None:
        self.polygon([(x, y), (x + width, y), (x + width, y + height), (x, y + height)], colour)

    def disc(self, x: float, y: float, radius: float, colour: Colour | None) -> None:
        for lap in {edge // self.width * self.width for edge in (x - radius, x + radius)}:
            corners = x - lap - radius, y - radius, x - lap + radius, y + radius
            self._draw.ellipse([side * _OVERSAMPLING for side in corners], colour or (0, 0, 0, 0))

    def finish(self, random: Generator, grain: float) -> Field:
        rgba = np.asarray(self._image.reduce(_OVERSAMPLING), np.float32) / np.float32(255)
        rgba[..., :3] *= 1 + grain * noise(random, *rgba.shape[:2], slope=0.8)[..., None]
        return rgba.clip(0, 1)
