"""One picture for each frame time, from pictures that are decoded once and come in order."""

from collections.abc import Iterator
from dataclasses import replace

from ...codec.decoder import DecodedFrame
from ...common.rtp.packet import CLOCK_RATE
from .frame_times import LONGEST_FILL, MOST_FILLS_AT_ONCE
from .retiming import Retiming
from .shown import ShownFrame

_USUAL_PERIOD = CLOCK_RATE // 30
_FIRST_WAIT = CLOCK_RATE  # for the second picture, which gives the period


class Filler:
    """No real picture is ever left out for one that was filled in."""

    def __init__(self) -> None:
        self.newest: tuple[int, float] | None = None  # real picture: its time, and its arrival
        self._times = Retiming()
        self._last: ShownFrame | None = None
        self._guesses: Iterator[DecodedFrame] = iter(())
        self._filled = 0  # ticks since the newest real picture
        self._room = 0

    @property
    def period(self) -> int:
        return round(cadence.period) if (cadence := self._times.cadence) else _USUAL_PERIOD

    @property
    def wait(self) -> int | None:
        """Ticks from the newest frame to the next `fill`, if there is to be one."""
        if self._last is None or self._filled >= LONGEST_FILL:
            return None
        cadence = self._times.cadence
        return self._filled + (round(cadence.longest) if cadence else _FIRST_WAIT)

    def begin_job(self) -> None:
        self._room = MOST_FILLS_AT_ONCE

    def show(
        self,
        frame: DecodedFrame,
        timestamp: int,
        arrived_at: float,
        lost: bool,
        guesses: Iterator[DecodedFrame],
    ) -> Iterator[ShownFrame]:
        """`lost` says that packets before it are missing; `guesses` are for frames after it."""
        times, last = self._times, self._last
        if lost and times.cadence is None:
            times.note_step(CLOCK_RATE / float(frame.format.fps))  # for want of a whole step
        free = last.timestamp + self.period // 2 if last and self._filled else None
        time = times.place(timestamp, arrived_at, lost, free)
        if not lost:
            self._guesses = iter(())
        if last and times.cadence and (times.runs or lost or self._filled):
            gap = time - last.timestamp
            for _ in range(times.cadence.missing(gap, lost) if gap < LONGEST_FILL else 0):
                yield from self.fill()
        self._last = replace(ShownFrame.of(frame, time), rate_is_stated=False)
        self._guesses, self._filled, self.newest = guesses, 0, (time, arrived_at)
        yield self._last

    def fill(self) -> Iterator[ShownFrame]:
        assert self._last is not None
        time, guess = self._last.timestamp + self.period, next(self._guesses, None)
        if guess is None:
            self._last = self._last.repeated(time)
        else:
            self._last = replace(ShownFrame.of(guess, time), exact=False, rate_is_stated=False)
        self._filled += self.period
        self._room -= 1
        if self._room >= 0:
            yield self._last

    def fill_up_to(self, timestamp: int) -> Iterator[ShownFrame]:
        """For a frame that gave no picture."""
        if self._last is not None:
            gap = self._times.ahead(timestamp) - self._last.timestamp
            for _ in range(round(gap / self.period) if gap < LONGEST_FILL else 0):
                yield from self.fill()
