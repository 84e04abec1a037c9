"""What the senders were given. It bypasses the link, and serves only to measure."""

import struct
from collections import deque
from dataclasses import dataclass

import numpy as np

from ..codec.picture import Plane
from ..common.rtp.packet import CLOCK_RATE
from ..common.serial import unwrap

_HEADER = struct.Struct("!IIdH")
_NEAR = CLOCK_RATE // 500  # the timestamps of frames that never came are rounded
_SPARE_SECONDS = 2.0  # for a link that is slower than the latency allows


@dataclass(frozen=True)
class Original:
    timestamps: tuple[int, ...]  # in each of the two streams
    captured_at: float  # time.time, which the containers of one machine share
    luma: Plane

    def __bytes__(self) -> bytes:
        stamps = (stamp % 2**32 for stamp in self.timestamps)
        return _HEADER.pack(*stamps, self.captured_at, self.luma.shape[1]) + self.luma.tobytes()

    @classmethod
    def parse(cls, data: bytes) -> "Original":
        *stamps, captured_at, width = _HEADER.unpack_from(data)
        luma = np.frombuffer(data, np.uint8, offset=_HEADER.size).reshape(-1, width)
        return cls(tuple(stamps), captured_at, luma)


class Originals:
    """Those whose pictures may still be shown."""

    def __init__(self, latency: float) -> None:
        self._seconds = latency + _SPARE_SECONDS
        self._kept: deque[Original] = deque()

    def add(self, original: Original) -> None:
        self._kept.append(original)
        while abs(original.captured_at - self._kept[0].captured_at) > self._seconds:
            self._kept.popleft()

    def find(self, stream: int, timestamp: int) -> Original | None:
        for original in reversed(self._kept):
            if abs(unwrap(original.timestamps[stream], timestamp, 32) - timestamp) <= _NEAR:
                return original
        return None
