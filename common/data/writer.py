"""Chooses what each outgoing data packet carries: resends, then new messages, then copies."""

import math
from dataclasses import replace

from ..recent_minimum import RecentMinimum
from ..side.stream import LinkState
from .backlog import Backlog
from .budget import Budget
from .outbox import COPY_GAP, Outbox, Pending
from .payload import HEADER_BYTES, MASK_BYTES, PIECE_BYTES, Piece
from .upkeep import ACK_DELAY, wants_credit

_UNKNOWN_ROUND_TRIP = 0.1  # seconds
_PATIENCE_MARGIN = 0.015
_QUEUE_MEMORY = 0.5
_COPIES, _ONE_WAY_COPIES = 2, 3
_LOSSY, _LOSS_MEMORY = 0.005, 5.0  # a share of packets; seconds after a resend


class Writer:
    def __init__(self, budget: Budget, is_one_way: bool) -> None:
        self.backlog, self.outbox = Backlog(), Outbox()
        self._budget = budget
        self._is_one_way = is_one_way
        self._resent_at, self._flowing_since = -math.inf, math.inf
        self._dropped_unsent = 0
        self._queues = RecentMinimum(_QUEUE_MEMORY)  # negated, for the longest

    def __bool__(self) -> bool:
        return bool(self.backlog or self.outbox.pending)

    @property
    def next_deadline(self) -> float:
        due = -math.inf if self.backlog and self.outbox.has_room else self.outbox.try_due
        return min(max(due, self._budget.open_at), self.outbox.copy_due)

    @property
    def dropped(self) -> int:
        return self.backlog.dropped + self.outbox.given_up

    def note_queues(self, seconds: float, now: float) -> None:
        """What packets have just waited, there and back."""
        self._queues.add(-seconds, now)

    def drop_old(self, max_age: float, is_flowing: bool, now: float) -> bool:
        """Whether any message has gone for want of rate alone."""
        self._flowing_since = min(self._flowing_since, now) if is_flowing else math.inf
        self.outbox.give_up_older(now - max_age)
        # In a flood, a message that waited for longer would have no time left to cross.
        is_flood = self._flowing_since < now - max_age / 2
        self.backlog.drop_older(now - (max_age / 2 if is_flood else max_age))
        earlier, self._dropped_unsent = self._dropped_unsent, self.backlog.dropped
        return self._dropped_unsent > earlier and self._flowing_since < now - max_age

    def pieces(self, room: int, link: LinkState, now: float) -> tuple[list[Piece], bool]:
        """Those for one packet, and whether all of them have been sent before."""
        pending = self.outbox.pending.values()
        tries = self._tries(room, link, now) if self._budget.is_open else []
        room -= sum(each.piece.size for each in tries)
        copies: list[Pending] = []
        if self.backlog or not self._budget.is_open:
            for each in pending:
                each.copies = 0  # they would take the place of a message
        # A copy that rides with something else costs no headers, so it may go a little early.
        sent_by = now - (COPY_GAP / 2 if tries else COPY_GAP) + 1e-6
        for each in pending:
            fits = each.piece.size <= room or not (tries or copies)
            if each.copies and each.sent_at <= sent_by and each not in tries and fits:
                copies.append(each)
                each.note_copy(now)
                room -= each.piece.size
        is_repeat = all(each.tries for each in tries)
        for each in tries:
            self._resent_at = now if each.tries else self._resent_at
            each.note_try(self._copies(link, now), self._patience(link), now)
        if self._is_one_way:
            self.outbox.forget_sent()
        return [replace(each.piece, age=now - each.born_at) for each in copies + tries], is_repeat

    def _tries(self, room: int, link: LinkState, now: float) -> list[Pending]:
        due = [each for each in self.outbox.pending.values() if each.due <= now]
        piece_bytes = link.largest_payload - HEADER_BYTES - MASK_BYTES - PIECE_BYTES
        size = sum(each.piece.size for each in due)
        while size < room and self.backlog and self.outbox.has_room:
            due += (added := self.outbox.add(*self.backlog.take(), piece_bytes))
            size += sum(each.piece.size for each in added)
        while size > room and len(due) > 1:
            size -= due.pop().piece.size
        return due

    def _copies(self, link: LinkState, now: float) -> int:
        if self._is_one_way:
            return _ONE_WAY_COPIES
        is_lossy = link.loss > _LOSSY or now < self._resent_at + _LOSS_MEMORY
        return _COPIES * (is_lossy and not link.is_silent and not wants_credit(link, link.credit))

    def _patience(self, link: LinkState) -> float:
        if self._is_one_way:
            return math.inf
        round_trip = link.round_trip or _UNKNOWN_ROUND_TRIP
        leeway = max(round_trip / 4, min(-(self._queues.value or 0.0), _QUEUE_MEMORY))
        return round_trip + leeway + ACK_DELAY + _PATIENCE_MARGIN
