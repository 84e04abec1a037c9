"""When a change of size is cheapest, and how many bytes its key frame takes."""

import math
from dataclasses import replace

from ..frames import Allocation, FrameSize

_MEMORY = 0.5  # seconds
_NO_DIP = 0.95  # of the recent frames' size
# A starved key frame would be a flash of blocks. One that is a little late only holds the picture.
_KEY_FRAME_SECONDS = 0.25  # of the recent rate


class SwitchBudget:
    def __init__(self) -> None:
        self._bytes = self._frames = 0.0  # sums that fade
        self._last_at = -math.inf

    def note(self, allocation: Allocation) -> None:
        kept = math.exp(min(self._last_at - allocation.captured_at, 0.0) / _MEMORY)
        self._bytes = kept * self._bytes + (allocation.size.target_bytes or 0)
        self._frames = kept * self._frames + 1
        self._last_at = allocation.captured_at

    def has_room(self, allocation: Allocation) -> bool:
        """Not while a queue or a dip makes the frames smaller, nor while repair is failing."""
        usual = _NO_DIP * self._bytes / self._frames
        return allocation.failure is None and (allocation.size.target_bytes or 0) >= usual

    def key_frame(self, allocation: Allocation) -> FrameSize:
        size, wanted = allocation.intra_size, int(_KEY_FRAME_SECONDS * self._bytes / _MEMORY)
        return replace(size, target_bytes=max(size.target_bytes or 0, wanted))
