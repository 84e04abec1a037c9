"""BMA: the boundary matching algorithm."""

from .. import _core
from .interface import Damage


class BorderMatch:
    """Takes the neighbour's vector that best predicts the band around the hole."""

    def conceal(self, damage: Damage) -> None:
        _core.conceal_by_border_match(damage.core)
