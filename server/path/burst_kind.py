"""Whether runs of loss last a number of packets or a time. Smaller packets help only the first."""

import math

import numpy as np

_FADES = np.geomspace(0.001, 0.3, 24)[:, None]  # candidate lengths, in seconds
_SPACINGS = np.geomspace(0.0002, 0.1, 20)
_MEMORY = 3000  # packets that follow a loss
_PRIOR_ODDS = 0.25  # leaning to packets makes the sender try small ones, which settles the matter


class BurstKind:
    def __init__(self) -> None:
        self._counts = np.zeros((2, len(_SPACINGS)))  # runs ended and runs continued, by spacing

    def add(self, spacing: float, continued: bool) -> None:
        """A packet that took `spacing` seconds of the stream's time followed a lost one."""
        self._counts *= 1 - 1 / _MEMORY
        self._counts[int(continued), np.abs(np.log(_SPACINGS / spacing)).argmin()] += 1

    def timed(self, loss: float) -> float:
        """The chance that runs last a time, from the likelihoods of the two models."""
        ended, continued = self._counts
        pooled = (continued.sum() + 0.5) / (self._counts.sum() + 1)
        by_count = continued.sum() * math.log(pooled) + ended.sum() * math.log(1 - pooled)
        going_on = np.clip(loss + (1 - loss) * np.exp(-_SPACINGS / _FADES), 1e-3, 1 - 1e-3)
        by_time = float((continued * np.log(going_on) + ended * np.log1p(-going_on)).sum(1).max())
        odds = _PRIOR_ODDS * math.exp(min(by_time - by_count, 20.0))
        return odds / (1 + odds)
