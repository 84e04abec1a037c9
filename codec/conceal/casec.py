"""CASEC: content-adaptive spatial error concealment."""

from .. import _core
from .interface import Damage


class ContentAdaptive:
    """BI for a smooth hole, DI for an edge, and a copy of the most similar place for texture."""

    def conceal(self, damage: Damage) -> None:
        _core.conceal_by_content(damage.core)
