"""SMA: the side match algorithm."""

from .. import _core
from .interface import Damage


class SideMatch:
    """Takes the neighbour's vector whose block best continues the samples around the hole."""

    def conceal(self, damage: Damage) -> None:
        _core.conceal_by_side_match(damage.core)
