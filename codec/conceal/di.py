"""DI: directional interpolation."""

from .. import _core
from .interface import Damage


class Directional:
    """Interpolates along the strongest of the edges that run into the hole."""

    def conceal(self, damage: Damage) -> None:
        _core.conceal_directional(damage.core)
