"""Spaces packets evenly. Resends go first."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from ...common.rtp.packet import Flow

_EARLY = 0.0005  # seconds; timers are coarser than this, so waiting would cost more
_CATCH_UP = 0.002


@dataclass(frozen=True, slots=True)
class Outgoing:
    flow: Flow
    sequence: int
    newest_media: int  # the media packet that it is, repeats or protects last
    datagram: bytes
    size: int  # on the wire


class Pacer:
    def __init__(self) -> None:
        self.rate = math.inf  # bytes a second
        self._urgent: deque[Outgoing] = deque()
        self._ordinary: deque[Outgoing] = deque()
        self._last_slot = -math.inf
        self._paused = True

    def __iter__(self) -> Iterator[Outgoing]:
        yield from self._urgent
        yield from self._ordinary

    @property
    def waiting_bytes(self) -> int:
        return sum(packet.size for packet in self)

    @property
    def next_deadline(self) -> float:
        queue = self._urgent or self._ordinary
        return self._last_slot + queue[0].size / self.rate - _EARLY if queue else math.inf

    def add(self, packet: Outgoing, now: float) -> None:
        if self.next_deadline == math.inf and self._last_slot + packet.size / self.rate < now:
            self._last_slot, self._paused = now - packet.size / self.rate, True
        (self._urgent if packet.flow is Flow.RESEND else self._ordinary).append(packet)

    def clear(self) -> None:
        self._urgent.clear()
        self._ordinary.clear()

    def release(self, now: float) -> Iterator[tuple[Outgoing, bool]]:
        """The packets that are due, and whether each leaves after a pause."""
        while (due := self.next_deadline) <= now:
            self._last_slot = max(due + _EARLY, now - _CATCH_UP)
            after_pause, self._paused = self._paused, False
            yield (self._urgent or self._ordinary).popleft(), after_pause
