"""The usual choice between spatial and temporal concealment."""

from .interface import Damage
from .rca import Multidirectional
from .tmbma import WeightedMatch


class ByFrameType:
    """RCA in I frames, TMBMA in P frames."""

    def conceal(self, damage: Damage) -> None:
        method = Multidirectional() if damage.intra_frame else WeightedMatch()
        method.conceal(damage)
