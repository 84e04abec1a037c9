"""Messages that wait for their turn to leave."""

from collections import deque
from dataclasses import dataclass, field

from .message import Message, Strand
from .payload import PIECE_BYTES

_MOST_BYTES = 256_000
_BOOKKEEPING_BYTES = 100


@dataclass
class _Queue:
    served: int  # bytes, from where the others stood when it began
    held: int = 0
    messages: deque[tuple[Message, float]] = field(default_factory=deque[tuple[Message, float]])


class Backlog:
    """Fair queuing by bytes, so that a flood from one client or channel delays no other."""

    def __init__(self) -> None:
        self.dropped = 0
        self._queues: dict[Strand, _Queue] = {}
        self._held = self._served = 0

    def __bool__(self) -> bool:
        return bool(self._queues)

    def add(self, message: Message, now: float) -> None:
        if (queue := self._queues.get(message.strand)) is None:
            queue = self._queues[message.strand] = _Queue(self._served)
        queue.messages.append((message, now))
        self._hold(queue, len(message.data) + _BOOKKEEPING_BYTES)
        while self._held > _MOST_BYTES:
            self._drop(max(self._queues, key=lambda strand: self._queues[strand].held))

    def drop_older(self, than: float) -> None:
        for strand, queue in [*self._queues.items()]:
            while queue.messages and queue.messages[0][1] < than:
                self._drop(strand)

    def take(self) -> tuple[Message, float]:
        """The next message, and when it was added."""
        strand, queue = min(self._queues.items(), key=lambda entry: entry[1].served)
        self._served = queue.served
        queue.served += len(queue.messages[0][0].data) + PIECE_BYTES
        return self._pop(strand)

    def _hold(self, queue: _Queue, size: int) -> None:
        queue.held, self._held = queue.held + size, self._held + size

    def _drop(self, strand: Strand) -> None:
        self._pop(strand)
        self.dropped += 1

    def _pop(self, strand: Strand) -> tuple[Message, float]:
        queue = self._queues[strand]
        message, added_at = queue.messages.popleft()
        self._hold(queue, -len(message.data) - _BOOKKEEPING_BYTES)
        if not queue.messages:
            del self._queues[strand]
        return message, added_at
