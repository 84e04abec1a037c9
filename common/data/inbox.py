"""Pieces in, and messages out: whole, in order, at most once, and never past their age limit."""

import math
from dataclasses import replace

from ..serial import unwrap
from .message import LARGEST_MESSAGE, Message
from .payload import WINDOW, Piece

_TIMER_SLACK = 0.03  # seconds before a piece's end at which it stops waiting for earlier ones


class Inbox:
    def __init__(self, first: int) -> None:
        self.awaited = self._oldest = first
        self._held: dict[int, tuple[Piece, float]] = {}  # with the time at which each turns stale
        self._begun: bytes | None = None  # the data so far of a message in several pieces

    @property
    def held(self) -> int:
        return sum(1 << (number - self.awaited) for number in self._held) % 2**WINDOW

    @property
    def next_deadline(self) -> float:
        return min((end for _, end in self._held.values()), default=math.inf) - _TIMER_SLACK

    def note_oldest(self, oldest: int) -> None:
        """The other end has given up all before it."""
        self._oldest = max(self._oldest, unwrap(oldest, self.awaited, 32))

    def add(self, piece: Piece, stale_at: float) -> None:
        number = unwrap(piece.number, self.awaited, 32)
        if self.awaited <= number < max(self.awaited, self._oldest) + WINDOW:
            self._held.setdefault(number, (piece, stale_at))

    def release(self, now: float) -> list[tuple[Message, bool]]:
        """The messages whose turn it is, and whether each is still fresh."""
        ending = (at for at, (_, end) in self._held.items() if end - _TIMER_SLACK <= now)
        hopeless = max([self._oldest, *ending])  # nothing before it is waited for
        messages: list[tuple[Message, bool]] = []
        for number in sorted(self._held):
            if number > max(self.awaited, hopeless):
                break
            self._skip_to(number)
            (piece, stale_at), self.awaited = self._held.pop(number), number + 1
            if (message := self._join(piece)) is not None:
                messages.append((message, now <= stale_at))
        self._skip_to(hopeless)
        return messages

    def _skip_to(self, number: int) -> None:
        if number > self.awaited:
            self.awaited, self._begun = number, None

    def _join(self, piece: Piece) -> Message | None:
        begun, self._begun = b"" if piece.is_first else self._begun, None
        if begun is None or len(data := begun + piece.part.data) > LARGEST_MESSAGE:
            return None
        if piece.is_last:
            return replace(piece.part, data=data)
        self._begun = data
        return None
