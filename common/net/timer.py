"""One movable timer on the running event loop, set by time.monotonic."""

import asyncio
import math
import time
from collections.abc import Callable

_RESOLUTION = 0.001  # uvloop takes anything shorter for "at once", and would spin


class Timer:
    """It may ring early, so its owner checks the time and sets it again."""

    def __init__(self, ring: Callable[[], None]) -> None:
        self._ring = ring
        self._set_for = math.inf
        self._handle: asyncio.TimerHandle | None = None

    def set(self, deadline: float) -> None:
        if deadline < self._set_for:
            self.cancel()
            self._set_for = deadline
            wait = max(deadline - time.monotonic(), _RESOLUTION)
            self._handle = asyncio.get_running_loop().call_later(wait, self._fire)

    def cancel(self) -> None:
        if self._handle is not None:
            self._handle.cancel()
        self._handle, self._set_for = None, math.inf

    def _fire(self) -> None:
        self._handle, self._set_for = None, math.inf
        self._ring()
