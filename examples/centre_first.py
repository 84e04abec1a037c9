"""A refresh method of your own: at random, but more often near the centre, where viewers look.

With this folder on PYTHONPATH, its name is `centre_first:CentreFirst`.
"""

import numpy as np

from mendcast.server.refresh.base import Refresh, RefreshChoice, RefreshSetup


class CentreFirst(Refresh):
    def __init__(self, setup: RefreshSetup) -> None:
        down, across = (np.hanning(length + 2)[1:-1] for length in setup.format.grid)
        interest = 0.25 + np.outer(down, across)
        self._share = interest / interest.mean()
        self._random = np.random.default_rng(setup.seed)

    def choose(self, loss: float) -> RefreshChoice:
        draws = self._random.random(self._share.shape)
        return RefreshChoice(force_intra=draws < loss * self._share)
