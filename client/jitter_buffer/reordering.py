"""Puts packets that nobody will resend in order."""

import math
from collections.abc import Iterator

from ...common.rtp.packet import MediaPacket

_MOST_HELD_BYTES = 8_000_000
_BOOKKEEPING_BYTES = 400
_FIRST_WAIT = 0.05  # seconds, for packets that belong before the first one seen


class Reordering:
    """A packet waits only while one before it is missing, and for at most `wait` seconds."""

    def __init__(self, wait: float) -> None:
        self.awaited: int | None = None
        self._wait = wait
        self._held: dict[int, tuple[MediaPacket, float]] = {}  # in order of arrival
        self._bytes = 0

    @property
    def due(self) -> float:
        """When a gap is given up."""
        if not self._held:
            return math.inf
        wait = min(self._wait, _FIRST_WAIT) if self.awaited is None else self._wait
        return next(iter(self._held.values()))[1] + wait

    def add(self, packet: MediaPacket, now: float) -> bool:
        """False for a duplicate, or one that is too late."""
        late = self.awaited is not None and packet.sequence < self.awaited
        if late or packet.sequence in self._held:
            return False
        self._held[packet.sequence] = packet, now
        self._bytes += len(packet.payload) + _BOOKKEEPING_BYTES
        return True

    def release(self, now: float) -> Iterator[tuple[MediaPacket, float] | None]:
        """Each packet with its time of arrival, and None for each gap."""
        while self._held:
            if self.awaited is None or self.awaited not in self._held:
                if now < self.due and self._bytes <= _MOST_HELD_BYTES:
                    return
                if self.awaited is not None:
                    yield None
                self.awaited = min(self._held)
            packet, arrived_at = self._held.pop(self.awaited)
            self._bytes -= len(packet.payload) + _BOOKKEEPING_BYTES
            self.awaited += 1
            yield packet, arrived_at
