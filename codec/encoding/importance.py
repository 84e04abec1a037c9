"""Lowers the QP where later frames are likely to keep predicting from this one.

An error that the next frame inherits is paid for again in every frame that keeps it. With no frame
to look ahead to, how long errors have lasted at a place stands in for how long they will.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

P: dict[str, Any] = {
    "strength": 16.0,
    "memory": 0.8,
    "keep": 0.9,
    "start": 0.7,
    "blur": 0,
    "tolerance": 10,
}


class Importance:
    def __init__(self, grid: tuple[int, int]) -> None:
        self._inherited = np.full(grid, 256 * P["start"], np.float32)
        share = np.arange(257) / 256
        self._offsets = (P["strength"] * np.log2(1 - P["keep"] * share)).round().astype(np.int16)

    def learn(self, inherited: NDArray[np.int16]) -> None:
        """`inherited` is the share of each prediction's error that was left, in 256ths."""
        self._inherited += (inherited - self._inherited) * np.float32(1 - P["memory"])

    def offsets(self) -> NDArray[np.int16]:
        """In eighths of a QP step, with a mean of about zero."""
        x = self._inherited
        for _ in range(P["blur"]):
            p = np.pad(x, 1, "edge")
            x = (p[1:-1, :-2] + p[1:-1, 2:] + p[:-2, 1:-1] + p[2:, 1:-1] + 2 * x) / 6
        offsets = self._offsets.take(x.astype(np.intp))
        return offsets - np.int16(offsets.sum() // offsets.size)
