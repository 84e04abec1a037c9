"""A link as rows of rate, delay and loss."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple


class Row(NamedTuple):
    seconds: float  # when it begins
    rate: float  # bit/s
    delay: float | None = None  # one way; None where it was not measured
    loss: float | None = None


class RateTrace:
    """A row holds until the next, and the last as long as the one before. Then it repeats."""

    def __init__(self, rows: Sequence[Row]) -> None:
        """The times must rise, and some rate must be above zero."""
        self.rows = tuple(rows)
        begins = [row.seconds - rows[0].seconds for row in rows]
        self._period = 2 * begins[-1] - begins[-2] if len(rows) > 1 else 1.0
        self._begins = begins
        spans = zip(rows, pairwise([*begins, self._period]), strict=True)
        self._bytes = [0.0, *accumulate(row.rate / 8 * (to - at) for row, (at, to) in spans)]

    def row_at(self, seconds: float) -> Row:
        return self.rows[bisect_right(self._begins, seconds % self._period) - 1]

    def bytes_before(self, seconds: float) -> float:
        laps, within = divmod(seconds, self._period)
        index = bisect_right(self._begins, within) - 1
        in_row = (within - self._begins[index]) * self.rows[index].rate / 8
        return laps * self._bytes[-1] + self._bytes[index] + in_row

    def time_to_pass(self, count: float) -> float:
        laps, within = divmod(count, self._bytes[-1])
        if not within:  # the last byte of a lap leaves before any stall at its end
            laps, within = laps - 1, self._bytes[-1]
        index = bisect_left(self._bytes, within) - 1
        in_row = (within - self._bytes[index]) * 8 / self.rows[index].rate
        return laps * self._period + self._begins[index] + in_row
