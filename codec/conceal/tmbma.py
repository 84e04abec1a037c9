"""TMBMA: two-step multi-weighted boundary matching."""

from dataclasses import dataclass

from .. import _core
from .interface import Damage


@dataclass(frozen=True)
class WeightedMatch:
    """Pre-conceals every hole, then matches all four sides, each weighted by how it came about.

    A received neighbour counts 1.
    """

    concealed: float = 0.3
    preconcealed: float = 0.25

    def __post_init__(self) -> None:
        if not 0 <= self.preconcealed <= self.concealed <= 1 or self.concealed < 0.001:
            raise ValueError("weights must be 0 <= preconcealed <= concealed, 0.001 to 1")

    def conceal(self, damage: Damage) -> None:
        _core.conceal_by_weighted_match(damage.core, self.concealed, self.preconcealed)
