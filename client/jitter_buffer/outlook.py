"""Tells the sender of frames that wait for their turn as if they were decoded already."""

import heapq
import math
from dataclasses import replace

from ..limits import MOST_FRAMES
from .frames import Progress


class Outlook:
    """A whole frame will be exact if the one before it is, or if the sender starts afresh with it.

    The decoder has the last word. Places are sequence numbers of media packets.
    """

    def __init__(self) -> None:
        self.fresh_start = -math.inf  # where the sender last gave up on packets that we lacked
        self._ends: list[int] = []  # a heap, of frames that are not vouched for
        self._exact: int | None = None
        self._exact_from = math.inf

    def note_end(self, sequence: int) -> None:
        push = heapq.heappush if len(self._ends) < MOST_FRAMES else heapq.heappushpop
        push(self._ends, sequence)

    def beyond(self, progress: Progress, whole_from: float, complete: int) -> Progress:
        """Every packet from `whole_from` to `complete` is here."""
        if (settled := progress.settled) is None or progress.exact is None:
            return progress
        is_exact = progress.exact == settled
        if not is_exact and settled >= self._exact_from:
            self._exact = None
        follows_exact = is_exact and settled + 1 >= whole_from
        if follows_exact or settled < whole_from == self.fresh_start:
            while self._ends and self._ends[0] <= complete:
                if (end := heapq.heappop(self._ends)) >= whole_from:
                    self._exact, self._exact_from = end, whole_from
        if self._exact is None or self._exact <= settled:
            return progress
        return replace(progress, settled=self._exact, exact=self._exact)
