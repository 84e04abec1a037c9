"""When an end speaks with no message to send, and when the sender pads what it says.

A receiver sends no more bytes than it got. While there is no video, padding gives it the credit.
"""

import math

from ..side.stream import LinkState
from .budget import Budget

ACK_DELAY, _LONGEST_ACK_DELAY = 0.025, 0.1  # seconds; the second when the budget is spent
_KEEP_ALIVE = 1.0  # each end must keep seeing the other's clock
_GREETING_STEP = 0.05  # by which the pause grows while messages cannot leave
LOW_CREDIT = 8000  # bytes, below which a receiver asks for padding
_RESERVED_CREDIT = 400  # for its feedback
_FIRST_PADDING = 300  # enough for a report, and for asking


def has_credit(link: LinkState, credit: float) -> bool:
    return credit >= link.largest_payload + link.overhead + _RESERVED_CREDIT


class Upkeep:
    def __init__(self, budget: Budget, is_receiver: bool) -> None:
        self.is_awake = False
        self._budget = budget
        # Padding has a budget of its own, so that it delays no acknowledgement.
        self._padding = None if is_receiver else Budget(is_receiver)
        self._speak_at, self._answer_at, self._heard_at = -math.inf, math.inf, -math.inf
        self._greetings = 0
        self._owes_padding = False

    @property
    def due(self) -> float:
        latest = self._answer_at + _LONGEST_ACK_DELAY - ACK_DELAY
        return min(self._speak_at, max(self._answer_at, min(self._budget.open_at, latest)))

    def note_heard(self, answer_within: float, wants_credit: bool, now: float) -> None:
        self.is_awake, self._heard_at, self._greetings = True, now, 0
        self._answer_at = min(self._answer_at, now + answer_within)
        self._owes_padding = wants_credit

    def note_spoken(self, can_send: bool, now: float) -> None:
        self._greetings = 0 if can_send else self._greetings + 1
        pause = min(_GREETING_STEP * self._greetings, _KEEP_ALIVE) or _KEEP_ALIVE
        self._speak_at, self._answer_at = now + pause, math.inf

    def padded(self, payload: bytes, link: LinkState, now: float) -> bytes:
        is_unheard = now > self._heard_at + 2 * _KEEP_ALIVE and now >= self._speak_at
        if not (self._padding and link.understood and (self._owes_padding or is_unheard)):
            return payload
        self._padding.fill(link, now)
        if not self._padding.is_open:
            return payload
        size = min(link.largest_payload, math.inf if self._owes_padding else _FIRST_PADDING)
        padding, self._owes_padding = bytes(max(0, int(size) - len(payload))), False
        self._padding.charge(len(padding))
        return payload + padding
