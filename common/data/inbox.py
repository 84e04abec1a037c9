"""Pieces in, and messages out: whole, in order, at most once, and never past their age limit."""

import math
from dataclasses import replace

from ..serial import unwrap
from .message import LARGEST_MESSAGE, Message, Strand
from .payload import WINDOW, Piece

_TIMER_SLACK = 0.03  # seconds before a piece's end at which it stops waiting for earlier ones


class Inbox:
    """Order is kept within each strand, so that what one has lost holds up no other."""

    def __init__(self, first: int) -> None:
        self.awaited = first  # all before it have come, or are given up
        self._seen: set[int] = set()  # after that
        self._waiting: dict[int, tuple[Piece, float]] = {}  # with the time when each turns stale
        # Each strand's last piece to leave, and the data so far if its message goes on.
        self._last: dict[Strand, tuple[int, bytes | None]] = {}

    @property
    def held(self) -> int:
        return sum(1 << (number - self.awaited) for number in self._seen)

    @property
    def next_deadline(self) -> float:
        return min((end for _, end in self._waiting.values()), default=math.inf) - _TIMER_SLACK

    def note_oldest(self, oldest: int) -> None:
        """The other end will send none before it again."""
        if (oldest := unwrap(oldest, self.awaited, 32)) > self.awaited:
            self.awaited, self._seen = oldest, {number for number in self._seen if number >= oldest}
            self._advance()

    def add(self, piece: Piece, stale_at: float) -> None:
        number = unwrap(piece.number, self.awaited, 32)
        if self.awaited <= number < self.awaited + WINDOW and number not in self._seen:
            self._seen.add(number)
            self._waiting[number] = piece, stale_at
            self._advance()

    def release(self, now: float) -> list[tuple[Message, bool]]:
        """The messages whose turn it is, and whether each is still of use."""
        waiting = sorted(self._waiting.items())
        hurried = {
            piece.part.strand: at for at, (piece, end) in waiting if end - _TIMER_SLACK <= now
        }
        messages: list[tuple[Message, bool]] = []
        for number, (piece, stale_at) in waiting:
            strand, before = piece.part.strand, number - piece.back
            last, begun = self._last.get(strand, (-math.inf, None))
            is_next = not piece.back or before < self.awaited or before <= last
            if not is_next and number > hurried.get(strand, -math.inf):
                continue
            del self._waiting[number]
            data = _joined(begun if before == last else None, piece)
            if number > last:
                self._last[strand] = number, None if piece.is_last else data
            if piece.is_last and data is not None:
                messages.append((replace(piece.part, data=data), number > last and now <= stale_at))
        if len(self._last) > 2 * WINDOW:
            since = self.awaited - WINDOW // 2
            self._last = {strand: last for strand, last in self._last.items() if last[0] >= since}
        return messages

    def _advance(self) -> None:
        while self.awaited in self._seen:
            self._seen.remove(self.awaited)
            self.awaited += 1


def _joined(begun: bytes | None, piece: Piece) -> bytes | None:
    """None if an earlier piece is missing."""
    start = b"" if piece.is_first else begun
    fits = start is not None and len(start) + len(piece.part.data) <= LARGEST_MESSAGE
    return (start or b"") + piece.part.data if fits else None
