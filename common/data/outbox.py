"""Pieces of messages, each sent until it is confirmed or too old to be of use."""

import math
from dataclasses import dataclass, replace

from ..serial import unwrap
from .message import LARGEST_MESSAGE, Message, Strand
from .payload import WINDOW, Piece

COPY_GAP = 0.012  # seconds; other packets come between, and end a run of losses
_SMALLEST_PIECE = 128  # bytes, whatever the MTU
_QUICK_TRIES = 3  # after which each wait is twice the last


@dataclass(slots=True, eq=False)
class Pending:
    piece: Piece
    message: int  # the number of its first piece
    born_at: float
    tries: int = 0
    due: float = -math.inf  # the next try
    copies: int = 0  # still to follow the last try
    sent_at: float = -math.inf

    def note_try(self, copies: int, patience: float, now: float) -> None:
        self.tries, self.copies, self.sent_at = self.tries + 1, copies, now
        self.due = now + patience * 2 ** max(0, self.tries - _QUICK_TRIES)

    def note_copy(self, now: float) -> None:
        self.copies, self.sent_at = self.copies - 1, now


class Outbox:
    def __init__(self) -> None:
        self.given_up = 0  # messages
        self.pending: dict[int, Pending] = {}  # by rising number
        self._next = 0
        self._last: dict[Strand, int] = {}

    @property
    def oldest(self) -> int:
        return next(iter(self.pending), self._next)

    @property
    def has_room(self) -> bool:
        return self._next + LARGEST_MESSAGE // _SMALLEST_PIECE <= self.oldest + WINDOW

    @property
    def try_due(self) -> float:
        return min((each.due for each in self.pending.values()), default=math.inf)

    @property
    def copy_due(self) -> float:
        sent = (each.sent_at for each in self.pending.values() if each.copies)
        return min(sent, default=math.inf) + COPY_GAP

    def add(self, message: Message, born_at: float, piece_bytes: int) -> list[Pending]:
        size, data = max(piece_bytes, _SMALLEST_PIECE), message.data
        starts, added = range(0, len(data) or 1, size), list[Pending]()
        for start in starts:
            part = replace(message, data=data[start : start + size])
            back = self._next - self._last.get(message.strand, self._next)
            self._last[message.strand] = self._next
            piece = Piece(self._next, part, not start, start == starts[-1], back * (back < WINDOW))
            added.append(Pending(piece, self._next - len(added), born_at))
            self.pending[self._next], self._next = added[-1], self._next + 1
        return added

    def confirm(self, awaited: int, held: int) -> None:
        awaited = unwrap(awaited, self._next, 32)
        for number in [*self.pending]:
            if number < awaited or held >> (number - awaited) & 1:
                del self.pending[number]

    def give_up_older(self, than: float) -> None:
        old = [each for each in self.pending.values() if each.born_at < than]
        self.given_up += len({each.message for each in old})
        for each in old:
            del self.pending[each.piece.number]

    def forget_sent(self) -> None:
        """Where nothing can confirm them, pieces are done with their last copy."""
        self.pending = {
            at: each for at, each in self.pending.items() if each.copies or not each.tries
        }
