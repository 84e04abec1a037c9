"""Rising times for a third-party sender's pictures, whatever its timestamps do."""

from collections import deque

from ...common.cadence import Cadence, measure
from ...common.rtp.packet import CLOCK_RATE
from .frame_times import REMEMBERED_STEPS

_SHORTEST_STEP = CLOCK_RATE // 1000  # a clock that moves less between two frames stands still
_SHORTEST_PERIOD = CLOCK_RATE // 300
_LEAP = 2 * CLOCK_RATE  # ahead of our own clock


class Retiming:
    """Timestamps count while they run. Where they stand still, go back or leap, arrivals do.

    A picture whose time has been filled already is put after the fills. Those that follow are
    moved with it, and come back to their own times as fast as they arrive.
    """

    def __init__(self) -> None:
        self.cadence: Cadence | None = None
        self.runs = True  # whether the newest picture went by its timestamp
        self._steps: deque[float] = deque(maxlen=REMEMBERED_STEPS)
        self._last: tuple[int, int, int] | None = None  # its timestamp, its time, our clock
        self._offset = 0  # from timestamps to times, for the leaps so far
        self._lead = 0  # of moved times over our clock

    def ahead(self, timestamp: int) -> int:
        """The time of a picture that is still to come, if the timestamps go on as they do."""
        return timestamp if self._last is None else timestamp - self._last[0] + self._last[1]

    def note_step(self, step: float) -> None:
        if step >= _SHORTEST_PERIOD:
            self._steps.append(step)
            self.cadence = measure(self._steps)

    def place(self, timestamp: int, arrived_at: float, lost: bool, after_fills: int | None) -> int:
        """For each picture, in the order of display. `after_fills` is the first time left free."""
        time, clock = timestamp, round(arrived_at * CLOCK_RATE)
        if self._last is not None:
            last_timestamp, last_time, last_clock = self._last
            step, passed = timestamp - last_timestamp, max(0, clock - last_clock)
            ran, self.runs = self.runs, _SHORTEST_STEP <= step <= passed + _LEAP
            if not lost:
                self.note_step(step if ran and self.runs else passed)
            if self.runs:
                time = max(timestamp + self._offset, min(last_time + step, clock + self._lead))
            else:
                time = last_time + passed
            time = max(time, last_time + _SHORTEST_STEP)
            if step > passed + _LEAP:
                self._offset = time - timestamp
            late = after_fills is not None and time < after_fills
            time = max(time, after_fills or time)
            if late or not self.runs:
                self._lead = time - clock
        self._last = timestamp, time, clock
        return time
