"""How often pictures come, judged by the steps between their times. Any unit of time will do."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

_PAUSE = 4.5  # usual steps; a longer one says nothing about the rate
_JITTER = 0.2  # of a period
_MOST = 0.8


@dataclass(frozen=True)
class Cadence:
    period: float
    longest: float  # step that leaves no frame time out; the period, if the source is even

    @property
    def is_even(self) -> bool:
        return self.longest == self.period

    def missing(self, step: float, lost: bool = False) -> int:
        """The frame times inside a step. `lost` says that packets are missing there."""
        usual = not (lost or self.is_even) and step <= self.longest
        return 0 if usual else max(0, round(step / self.period) - 1)


def measure(steps: Iterable[float]) -> Cadence:
    """From one step or more. A source is even if most are whole periods, as losses leave them."""
    ranked = sorted(steps)
    ranked = [step for step in ranked if step < _PAUSE * ranked[(len(ranked) - 1) // 2]]
    unit = ranked[len(ranked) // 4]
    unit = fmean(step for step in ranked if abs(step / unit - 1) <= _JITTER)
    counted = ((step, max(1, round(step / unit))) for step in ranked)
    whole = [(step, count) for step, count in counted if abs(step / unit - count) <= _JITTER]
    if len(whole) < _MOST * len(ranked):
        return Cadence(fmean(ranked), 1.5 * ranked[len(ranked) * 9 // 10])
    period = sum(step for step, _ in whole) / sum(count for _, count in whole)
    return Cadence(period, period)
