"""Fades of exponential length. They follow the clock, whatever is sent during them."""

import math
from random import Random

_FORGOTTEN_AFTER = 1000  # mean cycles of silence, past which it is cheaper to start afresh


class TimedBursts:
    def __init__(self, loss: float, mean_seconds: float, random: Random) -> None:
        self._loss = loss
        self._mean_bad = mean_seconds
        self._mean_good = mean_seconds * (1 - loss) / loss
        self._random = random
        self._bad = False
        self._until = -math.inf

    def loses(self, now: float) -> bool:
        if now - self._until > _FORGOTTEN_AFTER * (self._mean_bad + self._mean_good):
            self._enter(self._random.random() < self._loss, now)
        while self._until <= now:
            self._enter(not self._bad, self._until)
        return self._bad

    def _enter(self, bad: bool, at: float) -> None:
        self._bad = bad
        self._until = at + self._random.expovariate(1) * (
            self._mean_bad if bad else self._mean_good
        )
