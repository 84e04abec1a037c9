"""The sender's model of loss: a two-state Markov chain over packets."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Channel:
    loss: float
    burst: float = 1.0  # the mean run of lost packets; anything up to 1 / (1 - loss) is independent
    packet_rate: float | None = None  # packets a second at which `burst` was measured
    timed: float = 0.0  # from 0, where runs last a number of packets, to 1, where they last a time

    def at_packet_rate(self, packet_rate: float) -> "Channel":
        independent = 1 / (1 - self.loss)
        scale = (packet_rate / self.packet_rate) ** self.timed if self.packet_rate else 1.0
        return Channel(self.loss, independent + max(0.0, self.burst - independent) * scale)

    def more_lost_than(self, packets: int) -> NDArray[np.float64]:
        """Entry i is the chance that more than i of so many consecutive packets are lost."""
        return _tail(float(f"{self.loss:.2g}"), round(self.burst, 1), packets)


@lru_cache(maxsize=1024)
def _tail(loss: float, burst: float, packets: int) -> NDArray[np.float64]:
    """Inverts the count's generating function, a power of the chain's 2x2 transfer matrix."""
    loss = min(loss, 0.99)
    leave = min(1 / burst, 1 - loss)
    enter = leave * loss / (1 - loss)
    size = 1 << packets.bit_length()
    z = np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
    half_trace = (1 - enter + (1 - leave) * z) / 2
    root = np.sqrt(half_trace**2 - (1 - enter - leave) * z + 1e-14)
    high, low, one_packet = half_trace + root, half_trace - root, 1 - loss + loss * z
    generating = (
        (high**packets * (one_packet - low) - low**packets * (one_packet - high)) / 2 / root
    )
    chances = np.fft.irfft(generating, size)[: packets + 1]
    return np.clip(1 - np.cumsum(chances), 0.0, 1.0)
