"""Gives up on a server that sends no video.

FFmpeg's own timeouts start again at each step of opening and with each packet of sound, and do
not cover looking up a name.
"""

import time

from ...common.errors import MediaError


class Watchdog:
    """One thread feeds it, and another checks it."""

    def __init__(self, name: str, limit: float) -> None:
        self.limit = limit  # seconds
        self._name = name
        self._fed_at = time.monotonic()

    def feed(self) -> None:
        self._fed_at = time.monotonic()

    def time_left(self) -> float:
        """Raises once there is none."""
        if (left := self._fed_at + self.limit - time.monotonic()) <= 0:
            raise MediaError(f"{self._name} sent nothing for {self.limit:g} s")
        return left
