"""Wang, Zhang and Tu (2003): the macroblocks that loss is expected to have hurt most."""

from .base import RefreshChoice, RefreshSetup
from .estimating import Estimating
from .quota import Quota, refresh_worst


class AdaptiveRefresh(Estimating):
    def __init__(self, setup: RefreshSetup) -> None:
        super().__init__(setup)
        self._quota = Quota(setup)

    def choose(self, loss: float) -> RefreshChoice:
        estimate, count = self.rope.estimate, self._quota.take(loss)
        if estimate is None:
            return RefreshChoice()
        return refresh_worst(estimate.total - estimate.quantisation, count)
