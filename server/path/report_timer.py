"""When the sender speaks RTCP on a path."""

import math

_REPORT_BYTES = 110
_RATE_SHARE = 0.004
_SHORTEST, _LONGEST = 0.1, 1.0  # seconds between reports
_TAIL_WAIT = 0.04  # longer than a frame at usual rates, whose first packet shows a lost tail
_LONGEST_QUIET = 0.25  # a receiver lets another sender take the place of a silent one
_KEEP_ALIVE = 0.7  # with its answer, under 5 kbit/s


class ReportTimer:
    def __init__(self) -> None:
        self.due = self._written_at = -math.inf
        self.keeps_alive_only = False
        self._tail_due = self._quiet_due = math.inf
        self._count = 0

    @property
    def next_deadline(self) -> float:
        if self.keeps_alive_only:
            return self._written_at + _KEEP_ALIVE
        return min(self.due, self._tail_due, self._quiet_due)

    def frame_is_next(self, at_once: bool, now: float) -> None:
        """Just before a frame the queue is shortest, so a report there shows the true delay."""
        if at_once or self.due < now + _TAIL_WAIT:
            self.due = now

    def note_traffic(self, now: float) -> None:
        self._quiet_due = now + _LONGEST_QUIET

    def await_answer(self, round_trip: float, now: float) -> None:
        """A receiver cannot see that the last packet sent is lost, unless a report names it."""
        self._tail_due = now + round_trip + _TAIL_WAIT

    def is_due(self, all_answered: bool, now: float) -> bool:
        if now >= self._tail_due and all_answered:
            self._tail_due = math.inf
        return now >= self.next_deadline

    def note_report(self, rate: float, now: float) -> None:
        # The receiver's deadline rests on these reports, so the first few come sooner.
        early, self._count = _SHORTEST * (1 + self._count), self._count + 1
        steady = min(max(_REPORT_BYTES / (_RATE_SHARE * rate), _SHORTEST), _LONGEST)
        self.due, self._tail_due, self._written_at = now + min(early, steady), math.inf, now
