"""Every packet takes the same chance."""

from random import Random


class IndependentLoss:
    def __init__(self, loss: float, random: Random) -> None:
        self._loss = loss
        self._random = random

    def loses(self, now: float) -> bool:
        return self._random.random() < self._loss
