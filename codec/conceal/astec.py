"""ASTEC: adaptive spatio-temporal error concealment (He, Xian, Deng and Weng, 2010)."""

from dataclasses import dataclass

from .. import _core
from .interface import Damage
from .tmbma import WeightedMatch

_MATCHING = WeightedMatch(concealed=0.2, preconcealed=0.1)


@dataclass(frozen=True)
class Astec:
    """TMBMA with a small search, and RCA where the match shows a new object or a scene cut.

    A match fails when its mean absolute error passes `threshold` plus `roughness_gain` times the
    roughness of the hole's border. `blend` mixes the best few predictions instead of taking one.
    A wholly lost frame goes on moving, at `persistence` times the speed of the frame before it.
    The paper has neither: `blend=False, persistence=0` switches them off.
    """

    matching: WeightedMatch = _MATCHING
    threshold: float = 4.0
    roughness_gain: float = 1.0
    blend: bool = True
    persistence: float = 0.95

    def __post_init__(self) -> None:
        if not (self.threshold > 0 and self.roughness_gain >= 0 and 0 <= self.persistence <= 1):
            raise ValueError("need threshold > 0, roughness_gain >= 0 and persistence from 0 to 1")

    def conceal(self, damage: Damage) -> None:
        if damage.lost.all():
            _core.extrapolate_frame(damage.core, self.persistence)
            return
        _core.conceal_adaptively(
            damage.core,
            self.matching.concealed,
            self.matching.preconcealed,
            self.threshold,
            self.roughness_gain,
            self.blend,
        )
