"""Wang, Zhang and Tu (2003): the macroblocks that loss is expected to have hurt most."""

import numpy as np

from ...codec.encoder import EncodedFrame
from ...codec.picture import MACROBLOCK, Picture
from ...codec.rope import Grid, Motion
from .base import RefreshChoice, RefreshSetup
from .estimating import Estimating
from .quota import Quota, refresh_worst


class AdaptiveRefresh(Estimating):
    def __init__(self, setup: RefreshSetup) -> None:
        super().__init__(setup)
        self._quota = Quota(setup)
        self._motion: Motion | None = None

    def observe(self, source: Picture, frame: EncodedFrame, loss: float) -> None:
        super().observe(source, frame, loss)
        self._motion = frame.motion

    def choose(self, loss: float) -> RefreshChoice:
        estimate, count = self.rope.estimate, self._quota.take(loss)
        if estimate is None or self._motion is None:
            return RefreshChoice()
        return refresh_worst(moved_on(estimate.total - estimate.quantisation, self._motion), count)


def moved_on(damage: Grid, motion: Motion) -> Grid:
    """Where each macroblock's damage will be in the next frame, if the motion goes on."""
    rows, columns = damage.shape
    shift = motion / (4 * MACROBLOCK)
    row, column = np.indices(shift.shape[:2]) // 2
    y, x = (row + shift[..., 1]).clip(0, rows - 1), (column + shift[..., 0]).clip(0, columns - 1)
    top, left = y.astype(np.intp), x.astype(np.intp)
    down, across = y - top, x - left
    padded = np.pad(damage, (0, 1), "edge")
    upper, lower = (
        padded[at, left] * (1 - across) + padded[at, left + 1] * across for at in (top, top + 1)
    )
    blocks = upper * (1 - down) + lower * down
    return blocks.reshape(rows, 2, columns, 2).mean(axis=(1, 3), dtype=np.float32)
