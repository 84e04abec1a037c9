"""BI: bilinear interpolation."""

from .. import _core
from .interface import Damage


class Bilinear:
    """Each sample from the nearest received ones in its row and column, by inverse distance."""

    def conceal(self, damage: Damage) -> None:
        _core.conceal_bilinear(damage.core)
