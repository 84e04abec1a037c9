"""Spare packets for paths that carry too little to show what they can do."""

import math
from weakref import WeakKeyDictionary

from ..path.path import Path

_TRAIN = 2  # packets; only two in a row show that a link has become faster
_SHORTEST_GAP = 0.06  # seconds
_MOST_IN_FLIGHT = 4  # packets, while the path keeps up with every train
_OF_THE_PATH = 0.5
_WHILE_SHORT, _AT_THE_CAP = 0.12, 0.01  # of the rate of all paths


class Prober:
    def __init__(self) -> None:
        self._due = WeakKeyDictionary[Path, float]()

    def spares(
        self, path: Path, given: int, size: float, rate: float, at_cap: bool, now: float
    ) -> int:
        """How many packets of `size` to add to the `given` ones. `rate` is that of all paths."""
        if given >= _TRAIN:
            self._due[path] = now + _SHORTEST_GAP
            return 0
        is_rising = path.speed.may_be_faster and not at_cap
        if is_rising and len(path.history.in_flight()) < _MOST_IN_FLIGHT:
            return _TRAIN - given
        if now < self._due.get(path, -math.inf) or path.wait(now, now) > _SHORTEST_GAP:
            return 0
        spares = _TRAIN - given
        afforded = min(_OF_THE_PATH * path.rate, (_AT_THE_CAP if at_cap else _WHILE_SHORT) * rate)
        self._due[path] = now + max(_SHORTEST_GAP, spares * size / afforded)
        return spares
