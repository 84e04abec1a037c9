"""Water that mirrors whatever is above it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....codec.picture import Picture

_WATER = (62, 146, 110)  # Y, U and V
_MARGIN = 12


def reflect(canvas: Picture, waterline: int, seconds: float) -> None:
    """Fill the rows below `waterline`. Waves move each row, more so close to the camera."""
    near = np.linspace(0, 1, canvas.height - waterline)
    distance = 9 / (near + 0.22)
    swell = np.sin(2.1 * distance + 1.6 * seconds) + 0.4 * np.sin(4.7 * distance - 1.9 * seconds)
    sideways = swell * (0.6 + 3.4 * near)
    for plane, water, step in zip(canvas.planes, _WATER, (1, 2, 2), strict=True):
        rows = waterline // step - 1 - np.arange(len(near) // step)
        mirrored = np.empty((len(rows), plane.shape[1] + 2 * _MARGIN), np.uint8)
        mirrored[:, _MARGIN:-_MARGIN] = plane[rows]
        mirrored[:, :_MARGIN], mirrored[:, -_MARGIN:] = plane[rows, :1], plane[rows, -1:]
        windows = sliding_window_view(mirrored, plane.shape[1] + 1, axis=1)
        whole, eighths = np.divmod((8 * (_MARGIN + sideways[::step] / step)).astype(np.intp), 8)
        moved = windows[np.arange(len(rows)), whole].astype(np.uint16)
        right = (20 * eighths).astype(np.uint16)[:, None]
        blend = moved[:, :-1] * (160 - right) + moved[:, 1:] * right + 96 * water
        plane[waterline // step :] = blend >> 8
