"""Maximum a posteriori refinement of another method (Ma, Zhi and Song, 2006)."""

from dataclasses import dataclass

from .. import _core
from .interface import Concealment, Damage


@dataclass(frozen=True)
class MapRefinement:
    """Adds the prediction error that the errors around each hole make most probable.

    The error fades over about 1 / sqrt(`shrinkage`) samples. Holes that `method` filled without
    motion have no prediction error, and stay as they are.
    """

    method: Concealment
    shrinkage: float = 0.02

    def __post_init__(self) -> None:
        if not self.shrinkage > 0:
            raise ValueError("shrinkage must be above zero")

    def conceal(self, damage: Damage) -> None:
        self.method.conceal(damage)
        _core.refine_by_map(damage.core, self.shrinkage)
