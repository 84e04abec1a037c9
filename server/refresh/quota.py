"""How many macroblocks to refresh, and which are the worst."""

import math

import numpy as np
from numpy.typing import NDArray

from .base import RefreshChoice, RefreshSetup


class Quota:
    """The given count, or else the loss rate's share of the picture, with fractions carried."""

    def __init__(self, setup: RefreshSetup) -> None:
        self._macroblocks = math.prod(setup.format.grid)
        self._count = setup.count
        self._carried = 0.5

    def take(self, loss: float) -> int:
        if self._count is not None:
            return min(self._count, self._macroblocks)
        count, self._carried = divmod(self._carried + loss * self._macroblocks, 1)
        return int(count)


def refresh_worst(damage: NDArray[np.float32], count: int) -> RefreshChoice:
    """At most `count`: refreshing an undamaged macroblock would mend nothing."""
    worst = np.argsort(-damage, axis=None, kind="stable")[:count]
    chosen = np.zeros(damage.shape, np.bool_)
    chosen.flat[worst] = damage.flat[worst] > 0
    return RefreshChoice(force_intra=chosen) if chosen.any() else RefreshChoice()
