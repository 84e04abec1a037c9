"""Leaves how many and which to the encoder's own weighing of distortion against rate."""

from .base import RefreshChoice, RefreshSetup
from .estimating import Estimating
from .quota import refresh_worst


class AutoRefresh(Estimating):
    """Predicting from a macroblock costs the drift that it is expected to hold."""

    def __init__(self, setup: RefreshSetup) -> None:
        super().__init__(setup)
        self._count = setup.count

    def choose(self, loss: float) -> RefreshChoice:
        estimate = self.rope.estimate
        if estimate is None:
            return RefreshChoice()
        if self._count is not None:
            return refresh_worst(estimate.drift, self._count)
        return RefreshChoice(inter_penalty=estimate.drift)
