"""Spaces packets evenly. Resends go first."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from ..common.rtp import Flow

_EARLY = 0.0005  # seconds; timers are coarser than this, so waiting would cost more
_CATCH_UP = 0.002


@dataclass(frozen=True, slots=True)
class Outgoing:
    flow: Flow
    sequence: int
    datagram: bytes
    size: int  # on the wire


class Pacer:
    def __init__(self) -> None:
        self.rate = math.inf  # bytes a second
        self._urgent: deque[Outgoing] = deque()
        self._ordinary: deque[Outgoing] = deque()
        self._last_slot = -math.inf
        self._in_train = False

    def __iter__(self) -> Iterator[Outgoing]:
        yield from self._urgent
        yield from self._ordinary

    @property
    def next_deadline(self) -> float | None:
        queue = self._urgent or self._ordinary
        return self._last_slot + queue[0].size / self.rate - _EARLY if queue else None

    def add(self, packet: Outgoing, now: float) -> None:
        if self.next_deadline is None and self._last_slot + packet.size / self.rate < now:
            self._last_slot, self._in_train = now - packet.size / self.rate, False
        (self._urgent if packet.flow is Flow.RESEND else self._ordinary).append(packet)

    def clear(self) -> int:
        """Returns the bytes that were waiting."""
        waiting = sum(packet.size for packet in self)
        self._urgent.clear()
        self._ordinary.clear()
        return waiting

    def release(self, now: float) -> Iterator[tuple[Outgoing, bool]]:
        """The packets that are due, each with whether it follows the one before at full pace."""
        while (due := self.next_deadline) is not None and due <= now:
            self._last_slot = max(due + _EARLY, now - _CATCH_UP)
            yield (self._urgent or self._ordinary).popleft(), self._in_train
            self._in_train = True
