"""Spaces packets evenly. Data goes first, then sound, then resends."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from ...common.rtp.packet import Flow

_EARLY = 0.0005  # seconds; timers are coarser than this, so waiting would cost more
_CATCH_UP = 0.002
_TURNS = {Flow.DATA: 0, Flow.SOUND: 1, Flow.RESEND: 2}
_FIRST_VIDEO_TURN, _LAST_TURN = 2, 3
NO_MEDIA = -1


@dataclass(frozen=True, slots=True)
class Outgoing:
    flow: Flow
    sequence: int
    newest_media: int  # the media packet that it is, repeats or protects last; else NO_MEDIA
    datagram: bytes
    size: int  # on the wire
    is_copy: bool = False  # of a packet that is on its way, so best sent on another path


class Pacer:
    def __init__(self) -> None:
        self.rate = math.inf  # bytes a second
        self.catch_up = _CATCH_UP  # seconds of a late timer that are made up in a burst
        self._queues = [deque[Outgoing]() for _ in range(_LAST_TURN + 1)]
        self._last_slot = -math.inf
        self._paused = True

    def __iter__(self) -> Iterator[Outgoing]:
        return chain.from_iterable(self._queues)

    @property
    def waiting_bytes(self) -> int:
        return sum(packet.size for packet in self)

    @property
    def resend_bytes(self) -> int:
        return sum(packet.size for packet in self._queues[_TURNS[Flow.RESEND]])

    @property
    def next_deadline(self) -> float:
        queue = next(filter(None, self._queues), None)
        return self._last_slot + queue[0].size / self.rate - _EARLY if queue else math.inf

    def add(self, packet: Outgoing, now: float) -> None:
        if self.next_deadline == math.inf and self._last_slot + packet.size / self.rate < now:
            self._last_slot, self._paused = now - packet.size / self.rate, True
        is_spare = packet.is_copy and packet.flow is Flow.RESEND
        self._queues[_LAST_TURN if is_spare else _TURNS.get(packet.flow, _LAST_TURN)].append(packet)

    def drop_video(self) -> list[Outgoing]:
        dropped = [*chain.from_iterable(self._queues[_FIRST_VIDEO_TURN:])]
        for queue in self._queues[_FIRST_VIDEO_TURN:]:
            queue.clear()
        return dropped

    def release(self, now: float) -> Iterator[tuple[Outgoing, bool]]:
        """The packets that are due, and whether each leaves after a pause."""
        while (due := self.next_deadline) <= now:
            self._last_slot = max(due + _EARLY, now - self.catch_up)
            after_pause, self._paused = self._paused, False
            yield next(filter(None, self._queues)).popleft(), after_pause
