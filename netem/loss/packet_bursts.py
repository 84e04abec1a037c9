"""Gilbert's two-state chain, stepped once a packet: bursts have a geometric length."""

from random import Random


class PacketBursts:
    def __init__(self, loss: float, mean_packets: float, random: Random) -> None:
        self._stay_bad = 1 - 1 / mean_packets
        self._turn_bad = loss / (1 - loss) / mean_packets
        self._random = random
        self._bad = random.random() < loss

    def loses(self, now: float) -> bool:
        self._bad = self._random.random() < (self._stay_bad if self._bad else self._turn_bad)
        return self._bad
