"""A baseline: the next macroblocks in reading order."""

import math

import numpy as np

from .base import Refresh, RefreshChoice, RefreshSetup
from .quota import Quota


class RasterRefresh(Refresh):
    def __init__(self, setup: RefreshSetup) -> None:
        self._grid = setup.format.grid
        self._quota = Quota(setup)
        self._order = np.arange(math.prod(self._grid))

    def choose(self, loss: float) -> RefreshChoice:
        count = self._quota.take(loss)
        if not count:
            return RefreshChoice()
        chosen = np.zeros(self._grid, np.bool_)
        chosen.flat[self._order[:count]] = True
        self._order = np.roll(self._order, -count)
        return RefreshChoice(force_intra=chosen)
