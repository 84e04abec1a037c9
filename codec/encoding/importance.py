"""Lowers the QP where later frames are likely to keep predicting from this one.

An error that the next frame inherits is paid for again in every frame that keeps it. With no frame
to look ahead to, how long errors have lasted at a place stands in for how long they will.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .rate import FINE_STEPS
from .settings import MAX_QP, require_range

QP_TOLERANCE = 2 * FINE_STEPS  # a smaller change is not worth its bits, so only lambda follows it

_STEPS_PER_DOUBLING = 1.5 * FINE_STEPS  # of an error's life
_SURVIVAL = 0.9  # from frame to frame, even where the picture has long been still
_LEARNING_RATE = np.float32(0.2)
_FIRST_GUESS = 180
_OFFSETS = np.array(
    [round(_STEPS_PER_DOUBLING * math.log2(1 - _SURVIVAL * share / 256)) for share in range(257)],
    np.int16,
)
_KEY_FRAME_BONUS = 4
_CYCLE = -1, 2, 1, 2  # a finer frame now and then serves the coarser ones after it


class Importance:
    def __init__(self, grid: tuple[int, int]) -> None:
        self._inherited = np.full(grid, _FIRST_GUESS, np.float32)

    def learn(self, inherited: NDArray[np.int16]) -> None:
        """`inherited` is the share of each prediction's error that was left, in 256ths."""
        self._inherited += (inherited - self._inherited) * _LEARNING_RATE

    def offsets(self) -> NDArray[np.int16]:
        """In eighths of a QP step, with a mean of about zero."""
        offsets = _OFFSETS.take(self._inherited.astype(np.intp))
        return offsets - np.int16(offsets.sum() // offsets.size)


def scheduled_qp(qp: int, age: int, key_interval: int | None = None) -> int:
    """The QP of the frame `age` frames after a key frame, in a stream whose sizes may vary."""
    require_range("the QP", qp, 0, MAX_QP)
    followers = _KEY_FRAME_BONUS if key_interval is None else key_interval - 1
    offset = _CYCLE[age % len(_CYCLE)] if age else -min(followers, _KEY_FRAME_BONUS)
    return min(max(qp + offset, 0), MAX_QP)
