"""A baseline: fixed random groups of macroblocks, one group a frame."""

import numpy as np

from .base import RefreshSetup
from .raster import RasterRefresh


class RandomRefresh(RasterRefresh):
    def __init__(self, setup: RefreshSetup) -> None:
        super().__init__(setup)
        np.random.default_rng(abs(setup.seed)).shuffle(self._order)
