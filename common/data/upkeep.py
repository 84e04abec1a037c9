"""When an end speaks with no message to send, and when the sender pads what it says.

A receiver sends no more bytes than it got. While there is no video, padding gives it the credit.
"""

import math

from ..side.stream import LinkState
from .budget import Budget

ACK_DELAY, _LONGEST_ACK_DELAY = 0.025, 0.1  # seconds; the second when the budget is spent
_KEEP_ALIVE = 1.0  # each end must keep seeing the other's clock
_GREETING_STEP = 0.05  # by which the pause grows while messages cannot leave
_LOW_CREDIT, _USUAL_SPENDING = 2500, 15_000  # bytes, and bytes a second until padding can come
_RESERVED_CREDIT = 400  # for a receiver's feedback
_LEAST_PADDING = 300  # enough for a report, and for asking
_LONGEST_PADDING = 0.05  # seconds of the link


def wants_credit(link: LinkState, credit: float) -> bool:
    return credit < _LOW_CREDIT + _USUAL_SPENDING * (link.round_trip or 0.0)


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

    @property
    def owes_answer(self) -> bool:
        return self._answer_at < math.inf

    def note_heard(self, answer_within: float, wants_padding: bool, now: float) -> None:
        self.is_awake, self._heard_at, self._greetings = True, now, 0
        self._answer_at = min(self._answer_at, now + answer_within)
        self._owes_padding = wants_padding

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
        wanted = _LONGEST_PADDING * link.rate if self._owes_padding else 0
        size = min(max(wanted, _LEAST_PADDING), link.largest_payload)
        padding, self._owes_padding = bytes(max(0, int(size) - len(payload))), False
        self._padding.charge(len(padding))
        return payload + padding
