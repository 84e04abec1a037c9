"""RCA: refined content-adaptive spatial concealment."""

from .. import _core
from .interface import Damage


class Multidirectional:
    """BI for a smooth hole; elsewhere a weighted mean of interpolations in sixteen directions."""

    def conceal(self, damage: Damage) -> None:
        _core.conceal_multidirectional(damage.core)
