"""All sound inside mendcast is stereo at 48 kHz, in floats from -1 to 1."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

SAMPLE_RATE = 48_000
CHANNELS = 2

Samples = NDArray[np.float32]  # count x CHANNELS


def silence(count: int) -> Samples:
    return np.zeros((count, CHANNELS), np.float32)


class Tape:
    """Blocks are written at rising positions, and read in any size. Between them is silence."""

    def __init__(self) -> None:
        self.position = 0  # of the next sample to be read; it may be set
        self._blocks: deque[tuple[int, Samples]] = deque()

    @property
    def first(self) -> int | None:
        """The position of the first sample that is written and not read."""
        return max(self._blocks[0][0], self.position) if self._blocks else None

    @property
    def end(self) -> int:
        return self._blocks[-1][0] + len(self._blocks[-1][1]) if self._blocks else self.position

    def write(self, start: int, samples: Samples) -> None:
        """What lies before `position` is too late."""
        if len(samples) and start + len(samples) > self.position:
            self._blocks.append((start, samples))

    def read(self, count: int) -> Samples:
        out, first, end = silence(count), self.position, self.position + count
        while self._blocks and (start := self._blocks[0][0]) < end:
            samples = self._blocks[0][1]
            part, at = samples[max(0, first - start) : end - start], max(0, start - first)
            out[at : at + len(part)] = part
            if start + len(samples) > end:
                break
            self._blocks.popleft()
        self.position = end
        return out
