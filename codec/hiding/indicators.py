"""The sender's half: what one frame asks the next to carry."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..encoder import EncodedFrame
from ..picture import MACROBLOCK

# Smooth, then edges by their angle from the horizontal, turning towards down-right.
SMOOTH, LEVEL, SHALLOW_FALL, STEEP_FALL, UPRIGHT, STEEP_RISE, SHALLOW_RISE = range(7)

_SCALE = 1024  # whole numbers, so that every CPU gives the same classes
_ANGLES = np.pi * (2 * np.arange(MACROBLOCK) + 1) / (2 * MACROBLOCK)
_FIRST_BASIS = np.rint(_SCALE * np.sqrt(2) / MACROBLOCK * np.cos(_ANGLES)).astype(np.int64)


def indicators(frame: EncodedFrame, parameter_sets: Sequence[bytes]) -> NDArray[np.uint32]:
    """For the next frame's `FramePlan.hidden`."""
    rows, columns = frame.intra.shape
    blocks = frame.coded.y.reshape(rows, MACROBLOCK, columns, MACROBLOCK).swapaxes(1, 2)
    classes = np.zeros((rows, columns), np.uint8)
    classes[frame.intra] = classify(blocks[frame.intra])
    return _core.indicators([*parameter_sets, *frame.slices], classes)


def classify(blocks: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Sets each 16x16 block's first DCT coefficients, down and across, against its mean."""
    down = blocks.sum(axis=2, dtype=np.int64) @ _FIRST_BASIS
    across = blocks.sum(axis=1, dtype=np.int64) @ _FIRST_BASIS
    mean = blocks.sum(axis=(1, 2), dtype=np.int64) * _SCALE // MACROBLOCK**2
    changes_down, changes_across = abs(down) > mean, abs(across) > mean
    shallow, rising = abs(down) > abs(across), down * across > 0
    slanted = np.where(
        rising,
        np.where(shallow, SHALLOW_RISE, STEEP_RISE),
        np.where(shallow, SHALLOW_FALL, STEEP_FALL),
    )
    cases = [changes_down & changes_across, changes_down, changes_across]
    return np.select(cases, [slanted, LEVEL, UPRIGHT], SMOOTH).astype(np.uint8)
