"""A binary symmetric channel."""

import math
from random import Random


class BitErrors:
    def __init__(self, rate: float, random: Random) -> None:
        self._log_intact = math.log1p(-rate)
        self._random = random
        self._next_error = self._intact_run()  # in bits from the start of the next packet

    def damage(self, data: bytes) -> bytes:
        bits = 8 * len(data)
        if self._next_error < bits:
            flipped = bytearray(data)
            while self._next_error < bits:
                flipped[self._next_error // 8] ^= 0x80 >> self._next_error % 8
                self._next_error += 1 + self._intact_run()
            data = bytes(flipped)
        self._next_error -= bits
        return data

    def _intact_run(self) -> int:
        return int(min(math.log1p(-self._random.random()) / self._log_intact, 2.0**62))
