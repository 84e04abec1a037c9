"""Scales pictures with a sharp filter that gives the same on every CPU, and their masks."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from . import _core
from .picture import MACROBLOCK, Picture, Plane, VideoFormat


def scale_plane(plane: Plane, width: int, height: int) -> Plane:
    return _core.resample_plane(plane if plane.strides[1] == 1 else plane.copy(), width, height)


def scale(picture: Picture, width: int, height: int) -> Picture:
    if (picture.width, picture.height) == (width, height):
        return picture
    u, v = (scale_plane(plane, width // 2, height // 2) for plane in (picture.u, picture.v))
    return Picture(scale_plane(picture.y, width, height), u, v)


def scale_mask(
    mask: NDArray[np.bool_], small: VideoFormat, large: VideoFormat
) -> NDArray[np.bool_]:
    """Marks each macroblock of the large picture that overlaps a marked one of the small."""
    top, bottom = _overlapped(small.height, large.height)
    left, right = _overlapped(small.width, large.width)
    rows = mask[top] | mask[bottom]
    return rows[:, left] | rows[:, right]


@lru_cache(maxsize=8)
def _overlapped(small: int, large: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Along one side, the small picture's macroblocks under the two ends of each large one."""
    starts = np.arange(0, large, MACROBLOCK)
    ends = np.minimum(starts + MACROBLOCK, large)
    return starts * small // (large * MACROBLOCK), (ends * small - 1) // (large * MACROBLOCK)
