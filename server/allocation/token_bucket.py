"""Turns the allowed rate into bytes for each frame, so that frames are of steady size."""

import math

_SAVINGS = 0.3  # of a frame; what one frame leaves unspent, the next may use
_TOLERATED_BACKLOG = 0.15  # of a frame
_REPAYMENT = 0.6  # of a debt, taken from each frame
_REPAID_WITHIN = 2.0  # how many times over in the time left, where that is long
_SMALLEST_SHARE = 0.35  # of a frame, however deep the debt


class TokenBucket:
    """It may go into debt. Everything sent is charged to it."""

    def __init__(self, frame_interval: float, smallest_frame: float) -> None:
        self.frame_interval = frame_interval
        self.smallest_frame = smallest_frame
        self._credit = 0.0
        self._filled_at: float | None = None
        self.unspent = False  # the sender has had less to send than it was allowed

    @property
    def debt(self) -> float:
        return max(0.0, -self._credit)

    def charge(self, size: float) -> None:
        self._credit -= size

    def allowance(
        self, rate: float, frame_time: float, time_left: float, backlog: float
    ) -> float | None:
        """Bytes for the frame of this time. None skips it, which lowers the frame rate.

        `backlog` is the bytes that it would find ahead of it on a link of this rate.
        """
        if rate == math.inf:
            self._credit = 0.0
            return math.inf
        if self._filled_at is None:
            self._credit = 0.0  # what went before the first frame has long left
        elapsed = frame_time - self._filled_at if self._filled_at else self.frame_interval
        self._filled_at = frame_time
        steady = rate * self.frame_interval
        most = max(steady, self.smallest_frame) + _SAVINGS * steady
        self._credit += rate * elapsed
        self.unspent = self._credit > most
        self._credit = min(self._credit, most)
        if backlog > _TOLERATED_BACKLOG * steady:
            # Time that the link stood idle while the sender was held up cannot be spent later.
            self._credit = min(self._credit, max(steady, self.smallest_frame) - backlog)
        if steady < self.smallest_frame:
            return self._credit if self._credit >= self.smallest_frame else None
        debt = max(0.0, steady - self._credit)
        if debt > rate * max(time_left, 1.5 * self.frame_interval):
            return None  # it would wait behind the debt until its time was up
        repayment = min(_REPAYMENT, _REPAID_WITHIN * self.frame_interval / time_left)
        return max(self._credit + (1 - repayment) * debt, _SMALLEST_SHARE * steady)
