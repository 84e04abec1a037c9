"""Pictures for frame times that have none yet: the newest frame, moving on as it last moved."""

from collections.abc import Iterator

from ...codec.decoder import DecodedFrame
from .frame_times import EXTRAPOLATED
from .open_frames import OpenFrame, OpenFrames

_MOST_AT_ONCE = 3  # steps, since each takes as long as a frame does to decode


class Extrapolation:
    def __init__(self, frames: OpenFrames) -> None:
        self._frames = frames
        self._origin: DecodedFrame | None = None
        self._guesses: Iterator[DecodedFrame] = iter(())
        self._steps = 0

    def at(self, timestamp: int, newest: OpenFrame, period: int) -> DecodedFrame | None:
        """None if there is nothing newer to show than the last time."""
        guess = None
        if newest.decoded is not self._origin and newest.decoder is not None:
            guess = self._origin = newest.decoded
            self._guesses, self._steps = newest.decoder.guesses(EXTRAPOLATED), 0
        # After frames that the sender skipped, one step covers the motion of them all.
        wanted = round((timestamp - newest.timestamp) / max(period, self._frames.step_to(newest)))
        for _ in range(min(wanted - self._steps, _MOST_AT_ONCE)):
            self._steps += 1
            guess = self._frames.counted(next(self._guesses, None)) or guess
        return guess
