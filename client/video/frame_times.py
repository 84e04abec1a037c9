"""When a stream's frames are to be expected."""

from collections import deque
from fractions import Fraction

from ...common.cadence import Cadence, measure
from ...common.rtp.packet import CLOCK_RATE

LONGEST_FILL = 15 * CLOCK_RATE  # with no frame for this long, the output pauses
MOST_FILLS_AT_ONCE = 320  # past it, a leap in time or a wild frame rate is not filled in
EXTRAPOLATED = 8  # missing frames in a row whose motion is guessed; later ones hold still
REMEMBERED_STEPS = 24
_ROUNDING = 2  # ticks


class FrameTimes:
    """The stated frame rate holds while most timestamps lie on its grid. Else they decide."""

    def __init__(self) -> None:
        self.cadence = Cadence(1, 1)
        self.on_grid = True  # whether the newest frame is
        self._newest: int | None = None
        self._steps: deque[int] = deque(maxlen=REMEMBERED_STEPS)
        self._strays: deque[bool] = deque(maxlen=REMEMBERED_STEPS)

    @property
    def period(self) -> int:
        return round(self.cadence.period)

    def note(self, timestamp: int, fps: Fraction) -> None:
        """For each real frame, in order. To note one again changes nothing."""
        stated = CLOCK_RATE / float(fps)
        if self._newest is not None:
            if (step := timestamp - self._newest) <= 0:
                return
            self.on_grid = abs(step - stated * round(step / stated)) <= _ROUNDING
            self._steps.append(step)
            self._strays.append(not self.on_grid)
        self._newest = timestamp
        if 5 * sum(self._strays) > len(self._strays):
            self.cadence = measure(self._steps)
        else:
            period = max(1, round(stated))
            self.cadence = Cadence(period, period)
